package load_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/autoinfl/autoinfl/table/load"
)

func zipped(t *testing.T, parts map[string]string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, content := range parts {
		w, err := archive.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(w, content)
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

// bookOf returns a workbook with one sheet, and some more elements in its main part.
func bookOf(t *testing.T, sheet, more string) string {
	return zipped(t, map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="r"><sheets><sheet name="A" r:id="1"/></sheets>` + more + `</workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="1" Type="a/worksheet" Target="/xl/One.xml"/>` +
			`<Relationship Id="2" Type="a/styles" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
		"xl/one.xml":    sheet,
	})
}

func textCell(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

// sheetOf returns a sheet with a column k of numbers and a column x of the given cells.
func sheetOf(cells ...string) string {
	rows := "<row>" + textCell("k") + textCell("x") + "</row>"
	for i, cell := range cells {
		rows += fmt.Sprintf("<row><c><v>%d</v></c>%s</row>", i*i, cell)
	}
	return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"
}

func TestCellsOfASheet(t *testing.T) {
	const one, recalculate = "<c><v>1</v></c>", `<calcPr fullCalcOnLoad="1"/>`
	formula := func(result string) string { return "<c><f>A2</f><v>" + result + "</v></c>" }
	day := func(serial string) string { return `<c s="1"><v>` + serial + "</v></c>" }
	for name, c := range map[string]struct {
		cells                         []string
		more, want, warnings, refusal string
	}{
		"a result of 0":           {cells: []string{formula("0"), formula("2")}, want: "0|2"},
		"0 among given results":   {cells: []string{formula("0"), formula("2")}, more: recalculate, want: "0|2", warnings: "uncalculated"},
		"nothing but 0":           {cells: []string{formula("0"), formula("0")}, want: "0|0", warnings: "uncalculated"},
		"a placeholder":           {cells: []string{one, formula("0")}, more: recalculate, refusal: "sheet row 3: the formula was never calculated"},
		"no result":               {cells: []string{one, "<c><f>A2</f></c>"}, refusal: "never calculated"},
		"an empty text as result": {cells: []string{one, `<c t="str"><f>""</f><v></v></c>`}, want: "1|"},
		"an error among levels":   {cells: []string{textCell("a"), `<c t="e"><v>#REF!</v></c>`}, refusal: `"#REF!" is not a number or a level`},
		"an unknown error":        {cells: []string{textCell("a"), `<c t="e"><v>#odd</v></c>`}, refusal: "a spreadsheet's error"},
		"not available":           {cells: []string{one, `<c t="e"><v>#N/A</v></c>`}, want: "1|"},
		"digits as text":          {cells: []string{textCell("1"), textCell("2")}, want: "1|2", warnings: "number-format"},
		"an ISO date":             {cells: []string{`<c t="d"><v>1970-01-02T12:00:00</v></c>`}, want: "1.5"},
		"LibreOffice's days":      {cells: []string{day("-1"), day("60"), day("61")}, more: `<fileVersion appName="Calc"/>`, want: "-25570|-25509|-25508", warnings: "date-format"},
		"days before 1904":        {cells: []string{day("-1"), day("0")}, more: `<workbookPr date1904="true"/>`, want: "-24108|-24107"},
		"29 February 1900":        {cells: []string{day("60")}, refusal: "does not exist"},
		"runs of text": {
			cells: []string{`<c t="inlineStr"><is><r><rPr><b/></rPr><t>a_x0026_</t></r><r><t>b</t></r><rPh><t>c</t></rPh></is></c>`},
			want:  "<a&b>",
		},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := readAll(t, bookOf(t, sheetOf(c.cells...), c.more), load.Options{})
			if c.refusal != "" {
				require.ErrorContains(t, err, c.refusal)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, "x: "+c.want, got.Columns[1])
			assert.Equal(t, c.warnings, got.Warnings)
		})
	}
}

func TestBadXMLIsNeverAShorterTable(t *testing.T) {
	const good = "<c><v>1</v></c>"
	for _, bad := range []string{textCell("a\x01"), textCell("a & b"), "<c><v>1</c>", `<c t="s"><v>9</v></c>`, `</row><row r="2">`, `<c r="ZZZZZ9"/>`} {
		for _, before := range []int{2, 300} {
			_, err := read(t, bookOf(t, sheetOf(strings.Split(strings.Repeat(good+"|", before)+bad+"|"+good, "|")...), ""), load.Options{})
			require.ErrorContains(t, err, "the workbook is damaged", bad)
		}
	}
	sheet := sheetOf(good, good, good)
	for size := range len(sheet) {
		_, err := read(t, bookOf(t, sheet[:size], ""), load.Options{})
		require.Error(t, err, sheet[:size])
	}
}

func TestASheetInUTF16(t *testing.T) {
	sheet, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + sheetOf(textCell("é")))
	require.NoError(t, err)
	assert.Equal(t, contents{Columns: []string{"k: 0", "x: <é>"}}, mustReadAll(t, bookOf(t, sheet, ""), load.Options{}))
}

func TestAFirstSheetOfNotesLeadsToTheOthers(t *testing.T) {
	for _, notes := range [][][]any{{{"Notes"}, {"Collected in May"}, {"Ask before use"}}, {{1, 2.5}, {3, 4}}} {
		book := newBook(t, notes)
		fill(t, book, "Data", cleanRows)
		data, err := read(t, save(t, book), load.Options{})
		if err == nil {
			_, err = data.Column("y")
		}
		require.Error(t, err)
		assert.Regexp(t, `--sheet chooses .*"Data"`, err.Error())
	}
}
