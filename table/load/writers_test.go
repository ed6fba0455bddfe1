package load_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

// written returns a file that testdata/make.py had another program write.
func written(t *testing.T, name string) string {
	content, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return string(content)
}

func mustRead(t *testing.T, file string) *table.Table {
	t.Helper()
	data, err := read(t, file, load.Options{})
	require.NoError(t, err)
	return data
}

func mustColumn(t *testing.T, data *table.Table, name string) *table.Column {
	t.Helper()
	column, err := data.Column(name)
	require.NoError(t, err)
	return column
}

func TestParquetOfOtherWriters(t *testing.T) {
	unlessSeventh := func(i int64, cell string) string {
		if i%7 == 0 {
			return ""
		}
		return cell
	}
	want := map[string]func(i int64) string{
		"wide":     func(i int64) string { return fmt.Sprint(i*i*2654435761%(1<<32) - 1<<31) },
		"unsigned": func(i int64) string { return fmt.Sprint(1<<32 - 1 - i) },
		"text":     func(i int64) string { return unlessSeventh(i, fmt.Sprintf("<n%d>", i)) },
		"truth":    func(i int64) string { return []string{"<TRUE>", "<FALSE>"}[i/20%2] },
		"split":    func(i int64) string { return unlessSeventh(i, fmt.Sprint(float64(i)/4)) },
		"half":     func(i int64) string { return []string{"1.5", "-0.25", "65504", fmt.Sprint(0x1p-24), ""}[i%5] },
		"dose":     func(i int64) string { return []string{"<high>", "<low>", "<mid>"}[i%3] },
	}
	for file, names := range map[string]string{"duckdb.parquet": "wide unsigned text truth", "arrow.parquet": "half split text truth dose"} {
		data := mustRead(t, written(t, file))
		for name := range strings.FieldsSeq(names) {
			var cells []string
			for i := range int64(300) {
				cells = append(cells, want[name](i))
			}
			assert.Equal(t, strings.Join(cells, "|"), cellsOf(mustColumn(t, data, name)), "%s of %s", name, file)
		}
	}
}

func TestAFactorSavedInAnotherOrderWarns(t *testing.T) {
	data := mustRead(t, written(t, "arrow.parquet"))
	warnings := mustColumn(t, data, "dose").Warnings()
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0].Message, `--levels "dose=low,mid,high"`)
	assert.Empty(t, mustColumn(t, data, "sorted").Warnings())
	assert.Empty(t, mustColumn(t, data, "plain").Warnings())
}

// These files have no checksums, so damage can change a value, but it must be caught by a check and
// not by a panic.
func TestDamagedPagesAreCaughtByChecks(t *testing.T) {
	for _, name := range []string{"duckdb.parquet", "arrow.parquet"} {
		file := written(t, name)
		for at := 5; at < 2500; at += 7 {
			data, err := read(t, file[:at]+"\xff"+file[at+1:], load.Options{})
			if err != nil {
				continue // the footer
			}
			for _, column := range data.Names() {
				if _, err := data.Column(column); err != nil {
					require.NotContains(t, err.Error(), "runtime error", "byte %d of %s", at, name)
				}
			}
		}
	}
}

func TestWorkbooksOfOtherWriters(t *testing.T) {
	for _, name := range []string{"xlsxwriter.xlsx", "openpyxl.xlsx"} {
		data := mustRead(t, written(t, name))
		assert.Equal(t, "1|2|3|4", cellsOf(mustColumn(t, data, "x")), name)
		day := mustColumn(t, data, "day")
		assert.Equal(t, "-43829|-25574|-25509|-25508", cellsOf(day), name) // as.numeric(as.Date(…)) in R
		require.Len(t, day.Warnings(), 1)
		assert.Contains(t, day.Warnings()[0].Message, "before March 1900")
		_, err := data.Column("square")
		require.Error(t, err, name)
		assert.Regexp(t, `sheet row 4\)?: the formula was never calculated`, err.Error(), name)
	}
}
