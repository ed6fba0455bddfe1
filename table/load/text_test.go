package load_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/autoinfl/autoinfl/table/load"
)

const clean = "dose,site,y\n1.5,north,1200\n-0.25,south,7\n3,north,35000\n"

var cleanColumns = []string{"dose: 1.5|-0.25|3", "site: <north>|<south>|<north>", "y: 1200|7|35000"}

func respell(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

var dialects = map[string]string{
	"commas":               clean,
	"semicolons":           respell(",", ";"),
	"tabs":                 respell(",", "\t"),
	"pipes":                respell(",", "|"),
	"spaces":               respell(",", " "),
	"aligned":              " dose   site      y\n 1.50  north   1200\n-0.25  south      7\n 3.00  north  35000\n",
	"aligned with tabs":    "dose\t\tsite\ty\n1.5\t\tnorth\t1200\n-0.25\tsouth\t7\n3\t\tnorth\t35000\n",
	"decimal commas":       respell(",", ";", ".", ","),
	"decimal commas, tabs": respell(",", "\t", ".", ","),
	"decimal commas, gaps": respell(",", "  ", ".", ","),
	"quoted decimal comma": respell("1.5", `"1,5"`, "-0.25", `"-0,25"`),
	"thousands, commas":    respell("1200", `"1,200"`, "35000", `"35,000"`),
	"thousands, points":    respell(",", ";", ".", ",", "1200", "1.200", "35000", "35.000"),
	"thousands, spaces":    respell(",", ";", ".", ",", "1200", "1 200", "35000", "35\u202f000"),
	"thousands, Swiss":     respell(",", ";", "1200", "1'200", "35000", "35’000"),
	"sep line":             "sep=;\r\n" + respell(",", ";"),
	"sep line after mark":  "\ufeff\"sep=:\"\n" + respell(",", ":"),
	"byte-order mark":      "\ufeff" + clean,
	"mark before a quote":  "\ufeff" + respell("dose", `"dose"`),
	"two marks":            "\ufeff\ufeff" + respell("dose", `"dose"`),
	"Windows line ends":    respell("\n", "\r\n"),
	"old Mac line ends":    respell("\n", "\r"),
	"doubled returns":      respell("\n", "\r\r\n"),
	"mixed line ends":      respell("y\n", "y\r\n", "7\n", "7\r"),
	"no last line end":     strings.TrimSpace(clean),
	"DOS end mark":         clean + "\x1a",
	"padding":              respell(",", " ,\t", "\n", " \n "),
	"no-break padding":     respell(",", "\u00a0,\u00a0"),
	"all quoted":           `"` + strings.TrimSuffix(respell(",", `","`, "\n", "\"\n\""), `"`),
	"padded quotes":        respell(",north,", `, "north" ,`, ",south,", `," south ",`),
	"empty rows":           "\n\n" + respell("\n", "\n\n , ,\n   \n"),
	"trailing columns":     respell("\n", ",,,\n") + ",,,,,\n",
	"trailing in header":   respell("y\n", "y,\n"),
	"trailing in rows":     respell("y\n", "y\n", "\n", ",\n"),
	"leading column":       "," + respell("\n", "\n,") + ",,\n",
	"R's write.csv":        "\"\",\"dose\",\"site\",\"y\"\n\"1\",1.5,\"north\",1200\n\"2\",-0.25,\"south\",7\n\"3\",3,\"north\",35000\n",
	"R's write.table":      "\"dose\" \"site\" \"y\"\n\"1\" 1.5 \"north\" 1200\n\"2\" -0.25 \"south\" 7\n\"3\" 3 \"north\" 35000\n",
	"R's print":            "   dose  site     y\n1  1.50 north  1200\n2 -0.25 south     7\n3  3.00 north 35000\n",
	"pandas":               ",dose,site,y\n0,1.5,north,1200.0\n1,-0.25,south,7.0\n2,3.0,north,35000.0\n",
}

func TestDialectsReadAsTheCleanFile(t *testing.T) {
	for name, file := range dialects {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, contents{Columns: cleanColumns}, mustReadAll(t, file, load.Options{}))
		})
	}
}

func TestLinesAroundTheTableAreSkippedWithAWarning(t *testing.T) {
	for name, file := range map[string]string{
		"title":              "Field trial\n\n" + clean,
		"padded title":       "Field trial,,\n,,\n" + clean,
		"title with commas":  "Trial, north field, 2024\n\n" + clean,
		"title, no gap":      "Trial, north field, May\n" + clean,
		"title over aligned": "Results of trial\n" + respell(",", "  "),
		"title over tabs":    "Trial, north field; May\n" + respell(",", "\t"),
		"details":            "Exported,2024-01-31\nBy,Ana\n" + clean,
		"comments":           "# dose in mg, y in g, by site\n# second\n" + clean,
		"no units":           respell("y\n", "y\n-,,-\n"),
		"group names":        "Design,,Outcome\n" + clean,
		"units":              respell("y\n", "y\n(mg),,g/l\n"),
		"footnote":           clean + "\nSource: field book\n",
		"padded footnote":    clean + ",,\n* provisional,,\n",
		"comment among rows": respell("7\n", "7\n# next day\n"),
		"code fence":         "```csv\n" + clean + "```\n",
		"Markdown":           "| dose | site | y |\n|---:|:--|---|\n| 1.5 | north | 1200 |\n| -0.25 | south | 7 |\n| 3 | north | 35000 |\n",
		"psql":               " dose | site | y\n------+------+---\n 1.5 | north | 1200\n -0.25 | south | 7\n 3 | north | 35000\n(3 rows)\n",
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, contents{cleanColumns, "skipped-lines"}, mustReadAll(t, file, load.Options{}))
		})
	}
}

func TestAwkwardShapes(t *testing.T) {
	for file, want := range map[string]contents{
		"x\n1\n2\n":                          {Columns: []string{"x: 1|2"}},
		"x\n1,5\n2,25\n":                     {Columns: []string{"x: 1.5|2.25"}},
		"air flow\n1\n2\n":                   {Columns: []string{"air flow: 1|2"}},
		"city\nNew York\nSan Jose\nRome\n":   {Columns: []string{"city: <New York>|<San Jose>|<Rome>"}},
		"a,b\n1,2\n":                         {Columns: []string{"a: 1", "b: 2"}},
		"a,b\nx,u\ny,v\n":                    {Columns: []string{"a: <x>|<y>", "b: <u>|<v>"}},
		"a;b\n1,5;2,5\n3,5;4,5\n":            {Columns: []string{"a: 1.5|3.5", "b: 2.5|4.5"}},
		"a, kg;b, m\n1,5;2,5\n3,5;4,5\n":     {Columns: []string{"a, kg: 1.5|3.5", "b, m: 2.5|4.5"}},
		"air flow,Wasser (°C)\n1,2\n":        {Columns: []string{"air flow: 1", "Wasser (°C): 2"}},
		"cafe\u0301,\"two\nlines\"\n1,2\n":   {Columns: []string{"café: 1", "two lines: 2"}},
		"air flow  city\n1  New York\n2  Ao": {Columns: []string{"air flow: 1|2", "city: <New York>|<Ao>"}},
		"g,2020,2021\na,5,3\nb,1,9\n":        {Columns: []string{"g: <a>|<b>", "2020: 5|1", "2021: 3|9"}},
		"# x y\n1 2\n3 4\n":                  {[]string{"x: 1|3", "y: 2|4"}, "skipped-lines"},
		"a,b\n1,2\n3,4,\n5,6\n":              {[]string{"a: 1|3|5", "b: 2|4|6"}, "unnamed-column"},
		"#,y\n1,2\n3,4\n":                    {Columns: []string{"#: 1|3", "y: 2|4"}},
		"a,b\n?,?\n1,2\n3,4\n":               {Columns: []string{"a: |1|3", "b: |2|4"}},
		"a,b\nNA,NA\n1,2\n":                  {Columns: []string{"a: |1", "b: |2"}},
		"a,b\n1,5\" pipe\n2,6\" pipe\n":      {Columns: []string{"a: 1|2", "b: <5\" pipe>|<6\" pipe>"}},
		"a,b\n1,\"x,\"\"y\"\"\r\nz\"\n":      {Columns: []string{"a: 1", "b: <x,\"y\"\nz>"}},
		"\"a\",\"b\"\n1,5,3\n2,5,4\n3,5,4\n": {[]string{"a: 5|5|5", "b: 3|4|4"}, "row-names"},
		"a b\n1 200 5\n7 500 7\n3 100 2\n":   {[]string{"a: 200|500|100", "b: 5|7|2"}, "row-names"},
		"a,,b\n1,2,3\n4,5,6\n":               {[]string{"a: 1|4", "b: 3|6"}, "unnamed-column"},
		"a,b\nr1,1,2\nr2,3,4\n":              {[]string{"a: 1|3", "b: 2|4"}, "row-names"},
		"g,n\na,1\nb,2\nc,4\nTotal,7\n":      {[]string{"g: <a>|<b>|<c>", "n: 1|2|4"}, "summary-row"},
		"g,n\na,1\nb,2\nc,4\nTotal,9\n":      {[]string{"g: <a>|<b>|<c>|<Total>", "n: 1|2|4|9"}, "summary-row"},
		"m,n\n1,5\n2,5\n3,5\n4,6\n10,21\n":   {[]string{"m: 1|2|3|4|10", "n: 5|5|5|6|21"}, "summary-row"},
	} {
		t.Run(file, func(t *testing.T) { assert.Equal(t, want, mustReadAll(t, file, load.Options{})) })
	}
}

func TestSpacesInCellsAreNotTakenForTheSeparator(t *testing.T) {
	for _, header := range []string{"site,y", "site name,y", "Trial two\n\nsite,y", "site;y", "site\ty"} {
		separator := header[len(header)-2 : len(header)-1]
		for _, cell := range []string{"Site 1", "5 mg", "1 ± 2", "10 to 19", "A B C"} {
			got := mustReadAll(t, header+strings.Repeat("\n"+cell+separator+"5", 50), load.Options{})
			assert.Equal(t, "y: "+strings.Repeat("5|", 49)+"5", got.Columns[len(got.Columns)-1], "%q above %q", header, cell)
		}
	}
}

func TestBrokenTablesAreRefusedByCause(t *testing.T) {
	for file, want := range map[string]string{
		"":                              "the file is empty",
		"\ufeff \r\n,,\r\n":             "the file is empty",
		"a,b\n":                         "a header but no data rows",
		"1,2\n3,4\n":                    "line 1 holds values where the column names should be",
		"a,1.5\nb,2.5\n":                "line 1 holds values where the column names should be",
		"a,b,a\n1,2,3\n":                `the header repeats the name "a", in columns 1 and 3`,
		clean + clean:                   "line 5 repeats the header",
		clean + "\ufeff" + clean:        "line 5 repeats the header",
		respell(",7", ""):               "line 3 has 2 cells, but the header on line 1 has 3",
		respell(",1200", ""):            "line 2 has 2 cells",
		clean + "4":                     "line 5 has 1 cell,",
		respell("35000", "35,000"):      "line 4 has 4 cells",
		respell("1.5", "1,5"):           "line 2 has 4 cells",
		respell(".", ","):               "line 2 has 4 cells",
		"a b c\n1 2 3\n4   6\n7 8 9\n":  "line 3 has 2 cells",
		respell("south", `"south`):      "line 3 has a quote that is never closed",
		respell("north", `"`):           "line 2 has a quote that is not closed until line 4",
		"\"a,b\"\n\"1.5,2\"\n\"3,4\"\n": "line 1 is one cell that holds a whole row",
		"x,y,notes\n1,2\n3,4\n":         "line 2 has 2 cells",
		"x,y,g\nl,O,a\n1,2,b\n3,4,a\n":  `column "x", row 1 (line 2): "l" is not a number`,
		`[{"a": 1}]`:                    "JSON, XML or HTML",
		"\x89PNG\r\n\x1a\n\x00\x02\x03": "not text",
		"\xd0\xcf\x11\xe0\xa1\xb1":      "an old .xls workbook",
		"RDX3\nX\n":                     "write.csv",
	} {
		got, err := readAll(t, file, load.Options{})
		assert.ErrorContains(t, err, want, "%q gave %v", file, got)
	}
}

func TestSeparatorAndSkipOverrideDetection(t *testing.T) {
	got := mustReadAll(t, "a:b\nc:d\n"+respell(",", ":"), load.Options{Separator: ":", Skip: 2})
	assert.Equal(t, contents{Columns: cleanColumns}, got)
	_, err := read(t, clean, load.Options{Skip: 9})
	assert.ErrorContains(t, err, "no rows after --skip 9")
}

func TestRowNamesAreLabelsAndNoColumn(t *testing.T) {
	for file, want := range map[string]string{
		"\"\",\"x\"\n\"Fiat 128\",1\n\"007\",2\n": "<Fiat 128>|<007>",
		"\"x\" \"y\"\n\"a\" 1 2\n\"b\" 3 4\n":     "<a>|<b>",
		"\"x\"\n\"a\" 1\n\"b\" 3\n":               "<a>|<b>",
		"\"x\"\n\"1\" 5\n\"2\" 3\n":               "1|2",
		",x\n0,5\n1,6\n":                          "0|1",
	} {
		data, err := read(t, file, load.Options{})
		require.NoError(t, err, file)
		assert.Equal(t, "x", data.Names()[0], file)
		require.NotNil(t, data.RowNames(), file)
		assert.Equal(t, want, cellsOf(data.RowNames()))
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func TestEncodingsThatShowThemselves(t *testing.T) {
	const text = "größe\tort\r\n1.5\tZürich\r\n2\tŒuf €\r\n"
	want := []string{"größe: 1.5|2", "ort: <Zürich>|<Œuf €>"}
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		assert.Equal(t, contents{Columns: want}, mustReadAll(t, encode(t, e, text), load.Options{}), e)
	}
	assert.Equal(t, contents{want, "encoding"}, mustReadAll(t, encode(t, charmap.Windows1252, text), load.Options{}))
}

func TestCodePagesWarnUntilNamed(t *testing.T) {
	for _, c := range []struct {
		name, word string
		encoding   encoding.Encoding
	}{
		{"windows-1250", "Łódź", charmap.Windows1250},
		{"cp1251", "Москва", charmap.Windows1251},
		{"cp850", "Köln", charmap.CodePage850},
		{"macroman", "Genève", charmap.Macintosh},
		{"cp932", "表ポ", japanese.ShiftJIS}, // their second bytes are \ and |
	} {
		file := encode(t, c.encoding, "x,city\n1,"+c.word+"\n")
		assert.Equal(t, "encoding", mustReadAll(t, file, load.Options{}).Warnings, c.name)
		assert.Equal(t, contents{Columns: []string{"x: 1", "city: <" + c.word + ">"}}, mustReadAll(t, file, load.Options{Encoding: c.name}))
	}
}

// What the first rows do not show must still be read rightly, or refused with its line.
func TestSurprisesFarDownTheFile(t *testing.T) {
	const rows = 100_000
	for _, c := range []struct {
		usual, last string
		want        float64
		refusal     string
	}{
		{usual: "1;2", last: "1,5;2", want: 1.5},
		{usual: "1\t2", last: "1.5\t2", want: 1.5},
		{usual: "1.5,2", last: `"1,234.5",2`, want: 1234.5},
		{usual: "1;2", last: "1.234;2", refusal: `row 100001 (line 100002): "1.234" is ambiguous`},
		{usual: "1,5;2", last: "1.5;2", refusal: `row 100001 (line 100002): "1.5" does not have the decimal mark`},
		{usual: "1,5;2", last: "1.234;2", refusal: `row 100001 (line 100002): "1.234" is ambiguous`},
		{usual: "1.5,2", last: "l.5,2", refusal: `row 100001 (line 100002): "l.5" is not a number`},
		{usual: "1.5,2", last: "1.5", refusal: "line 100002 has 1 cell"},
		{usual: "1.5,2", last: "1,5,2", refusal: "line 100002 has 3 cells"},
		{usual: "1.5,2", last: "x,y", refusal: "line 100002 repeats the header"},
	} {
		header := "x" + c.usual[len(c.usual)-2:len(c.usual)-1] + "y\n"
		data, err := read(t, header+strings.Repeat(c.usual+"\n", rows)+c.last, load.Options{})
		if err == nil {
			column, columnErr := data.Column("x")
			if err = columnErr; c.refusal == "" {
				require.NoError(t, err, c.last)
				assert.Equal(t, []float64{c.want}, column.Values()[rows:])
				continue
			}
		}
		require.NotEmpty(t, c.refusal, "%q: %v", c.last, err)
		assert.ErrorContains(t, err, c.refusal)
	}
}
