// Package promise compares the project's public surface with its record in api/.
package promise

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the records in api/")

// Check fails the test for each line that only one of the record and the present surface has.
func Check(t *testing.T, record string, present []string) {
	t.Helper()
	present = slices.Compact(slices.Sorted(slices.Values(present)))
	if *update {
		if err := os.WriteFile(record, []byte(strings.Join(present, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range missing(recorded, present) {
		t.Errorf("%s promises this, and it is gone: %s", record, line)
	}
	for _, line := range missing(present, recorded) {
		t.Errorf("%s does not record this; to promise it, test with -update: %s", record, line)
	}
}

func missing(lines, from []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(from, line) })
}
