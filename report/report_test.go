package report_test

import (
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/report"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

type writer func(io.Writer, report.Options, ...*autoinfl.Result) error

var writers = map[string]writer{"Text": report.Text, "JSON": report.JSON, "CSV": report.CSV, "HTML": report.HTML}

func render(t require.TestingT, write writer, o report.Options, results ...*autoinfl.Result) string {
	var out strings.Builder
	require.NoError(t, write(&out, o, results...))
	return out.String()
}

func golden(t *testing.T, name, got string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(got), 0o644))
	}
	want, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), got, "if the change is meant, run go test ./report -update")
}

func TestAwkwardResultsAreWritten(t *testing.T) {
	for format, write := range writers {
		for name, r := range resulttest.Awkward() {
			text := render(t, write, report.Options{}, r)
			assert.NotEmpty(t, text)
			assert.NotRegexp(t, `NaN|Inf\b|%!`, text, "%s of %s", format, name)
		}
	}
}

func TestControlCharactersAreNeverWritten(t *testing.T) {
	const label = "a\x1b[2J\r\x07\u009b\u202e\u2066\xffz"
	for format, write := range writers {
		r := resulttest.Named(label)
		text := render(t, write, report.Options{Command: label}, r, r)
		assert.True(t, utf8.ValidString(text), format)
		assert.False(t, strings.ContainsAny(text, "\x1b\r\x07\u009b\u202e\u2066"), format)
		assert.Contains(t, text, `\u202e`, format)
	}
}

func TestUnusableResultsAreRefused(t *testing.T) {
	broken := func(change func(r *autoinfl.Result)) []*autoinfl.Result {
		r := resulttest.Full()
		change(r)
		return []*autoinfl.Result{r}
	}
	for message, results := range map[string][]*autoinfl.Result{
		"no result":              nil,
		"is nil":                 {nil},
		"no labelled components": {{}},
		"different fits":         {resulttest.Rows(4), resulttest.Rows(5)},
		"2 values of ssi":        broken(func(r *autoinfl.Result) { r.Components.SSI = []float64{1, 2} }),
		"but no g":               broken(func(r *autoinfl.Result) { r.Components.G = nil }),
		"stand-out 30":           broken(func(r *autoinfl.Result) { r.StandOuts.Indices = []int{30} }),
		"0 shifts":               broken(func(r *autoinfl.Result) { r.Confirmation.Joint.Shifts = nil }),
	} {
		for format, write := range writers {
			assert.ErrorContains(t, write(io.Discard, report.Options{}, results...), message, format)
		}
	}
	assert.ErrorContains(t, report.Text(io.Discard, report.Options{Top: -1}, resulttest.Rows(3)), "Top is -1")
}

func TestNaNIsAnErrorInDataFormats(t *testing.T) {
	r := resulttest.Rows(40_000)
	r.Components.B[20_000] = math.NaN()
	assert.ErrorContains(t, report.JSON(io.Discard, report.Options{}, r), "b holds NaN")
	assert.ErrorContains(t, report.CSV(io.Discard, report.Options{}, r), "b holds NaN")
	r.Fit.LogLik = math.Inf(-1)
	assert.ErrorContains(t, report.JSON(io.Discard, report.Options{}, r), "loglik holds -Inf")
}

var errFull = errors.New("the disk is full")

type smallDisk struct{ room, refusals int }

func (d *smallDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		d.refusals++
		return 0, errFull
	}
	return len(p), nil
}

func TestWritingStopsAtTheFirstError(t *testing.T) {
	r := resulttest.Rows(40_000)
	for format, write := range writers {
		size := len(render(t, write, report.Options{}, r))
		for _, room := range []int{0, size / 2, size - 1} {
			disk := &smallDisk{room: room}
			assert.ErrorIs(t, write(disk, report.Options{}, r), errFull, format)
			assert.Equal(t, 1, disk.refusals, format)
		}
	}
}

func BenchmarkMillionComponents(b *testing.B) {
	r := resulttest.Rows(1_000_000)
	for format, write := range writers {
		b.Run(format, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, write(io.Discard, report.Options{}, r))
			}
		})
	}
}
