package load_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/autoinfl/autoinfl/table/load"
)

const sheet1 = "Sheet1"

var cleanRows = [][]any{{"dose", "site", "y"}, {1.5, "north", 1200}, {-0.25, "south", 7}, {3, "north", 35000}}

func fill(t testing.TB, book *excelize.File, sheet string, rows [][]any) {
	_, err := book.NewSheet(sheet)
	require.NoError(t, err)
	for i, row := range rows {
		require.NoError(t, book.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row))
	}
}

func newBook(t testing.TB, rows [][]any) *excelize.File {
	book := excelize.NewFile()
	fill(t, book, sheet1, rows)
	return book
}

func save(t testing.TB, book *excelize.File) string {
	file, err := book.WriteToBuffer()
	require.NoError(t, err)
	return file.String()
}

func cleanWorkbook(t testing.TB) string { return save(t, newBook(t, cleanRows)) }

func format(t *testing.T, book *excelize.File, cell string, style excelize.Style) {
	id, err := book.NewStyle(&style)
	require.NoError(t, err)
	require.NoError(t, book.SetCellStyle(sheet1, cell, cell, id))
}

func custom(code string) excelize.Style { return excelize.Style{CustomNumFmt: &code} }

func TestWorkbookNumbersAreStoredValuesNotShownOnes(t *testing.T) {
	book := newBook(t, [][]any{{"x"}, {}, {1234.5678}, {0.125}, {1e-5}, {2.5}, {0.75}})
	require.NoError(t, book.SetCellDefault(sheet1, "A2", "0.30000000000000004"))
	for i, style := range []excelize.Style{{NumFmt: 2}, {NumFmt: 3}, {NumFmt: 9}, {NumFmt: 11}, custom(`[Red]0 "days"`), {NumFmt: 12}} {
		format(t, book, fmt.Sprint("A", i+2), style)
	}
	want := contents{Columns: []string{"x: 0.30000000000000004|1234.5678|0.125|0.00001|2.5|0.75"}}
	assert.Equal(t, want, mustReadAll(t, save(t, book), load.Options{}))
}

func TestWorkbookDatesAndTruthValues(t *testing.T) {
	for from1904, serial := range map[bool]float64{false: 45323, true: 43861} { // 1 February 2024
		book := newBook(t, [][]any{{"day", "ok"}, {serial, true}, {serial + 0.5, false}, {serial + 1, nil}, {"2024-02-03", true}})
		require.NoError(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		for i, style := range []excelize.Style{{NumFmt: 14}, {NumFmt: 22}, custom("dd.mm.yy")} {
			format(t, book, fmt.Sprint("A", i+2), style)
		}
		want := contents{Columns: []string{"day: 19754|19754.5|19755|19756", "ok: <TRUE>|<FALSE>||<TRUE>"}}
		assert.Equal(t, want, mustReadAll(t, save(t, book), load.Options{}))
	}
}

func TestWorkbookTypesFarDownTheSheet(t *testing.T) {
	long := func(last ...any) string {
		rows := [][]any{{"x", "late"}}
		for i := range 300 {
			rows = append(rows, []any{i})
		}
		return save(t, newBook(t, append(rows, last)))
	}
	day := time.Date(2024, 2, 1, 0, 0, 0, 0, time.UTC)
	assert.Equal(t, "19754", strings.TrimLeft(mustReadAll(t, long(1, day), load.Options{}).Columns[1], "late: |"))
	assert.Equal(t, "<TRUE>", strings.TrimLeft(mustReadAll(t, long(1, true), load.Options{}).Columns[1], "late: |"))
	// Excel turns a typed 1.2 into a date where the decimal mark is a comma.
	_, err := readAll(t, long(day, 1), load.Options{})
	assert.ErrorContains(t, err, `row 301 (sheet row 302): "2024-02-01" is not a number`)
}

func TestWorkbookLayouts(t *testing.T) {
	rows := [][]any{{"Field trial"}, {}}
	for _, row := range cleanRows {
		rows = append(rows, append([]any{nil}, row...), nil)
	}
	assert.Equal(t, contents{cleanColumns, "skipped-lines"}, mustReadAll(t, save(t, newBook(t, rows)), load.Options{}))
	assert.Equal(t, contents{Columns: cleanColumns}, mustReadAll(t, save(t, newBook(t, rows)), load.Options{Skip: 2}))

	book := newBook(t, cleanRows)
	require.NoError(t, book.SetCellValue(sheet1, "F3", "check this"))
	assert.Equal(t, contents{cleanColumns, "unnamed-column"}, mustReadAll(t, save(t, book), load.Options{}))

	book = newBook(t, [][]any{{"x", "y"}, {" 1.5", "#N/A"}, {2, 3}, {"NA", 4}, {5}})
	assert.Equal(t, contents{Columns: []string{"x: 1.5|2||5", "y: |3|4|"}}, mustReadAll(t, save(t, book), load.Options{}))
}

func TestMergedCellsAreMissingAfterTheFirst(t *testing.T) {
	book := newBook(t, [][]any{{"id", "y"}, {"a", 1}, {nil, 2}, {"b", 3}, {nil, 4}, {nil, 5}})
	require.NoError(t, book.MergeCell(sheet1, "A2", "A3"))
	require.NoError(t, book.MergeCell(sheet1, "A4", "A5"))
	want := contents{Columns: []string{"id: <a>||<b>||", "y: 1|2|3|4|5"}}
	assert.Equal(t, want, mustReadAll(t, save(t, book), load.Options{}))
}

func TestChoosingASheet(t *testing.T) {
	book := excelize.NewFile()
	fill(t, book, "Old", [][]any{{"x"}, {1}})
	fill(t, book, "Trial", cleanRows)
	fill(t, book, "Later", [][]any{{"x"}, {2}})
	require.NoError(t, book.SetSheetVisible("Old", false))
	file := save(t, book)
	assert.Equal(t, contents{cleanColumns, "other-sheets"}, mustReadAll(t, file, load.Options{}))
	for sheet, want := range map[string]string{"later": "x: 2", "4": "x: 2", "Old": "x: 1"} {
		assert.Equal(t, contents{Columns: []string{want}}, mustReadAll(t, file, load.Options{Sheet: sheet}))
	}
	_, err := read(t, file, load.Options{Sheet: "Trail"})
	require.ErrorContains(t, err, `did you mean "Trial"?`)
	_, err = read(t, file, load.Options{Sheet: sheet1})
	require.ErrorContains(t, err, `sheet "Sheet1": the file is empty`)
}
