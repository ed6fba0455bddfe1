package load_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

// series returns cells for the numbers from 1 to n, each so many times.
func series(format string, n, times int) string {
	var cells []string
	for i := range n * times {
		cells = append(cells, fmt.Sprintf(format, 1+i%n))
	}
	return strings.Join(cells, "|")
}

func TestNumbers(t *testing.T) {
	checkColumns(t, []columnCase{
		{cells: "+5|007|.5|5.|1e3|2E-2|−4|１２", want: "5|7|0.5|5|1000|0.02|-4|12"},
		{cells: "1,5E+03|,5", separator: ";", want: "1500|0.5"},
		{cells: "1,234.5|12,34,567|1,000", want: "1234.5|1234567|1000"},
		{cells: "1.234,5|1.000", separator: ";", want: "1234.5|1000"},
		{cells: "$5|$1,200.50|-$3", want: "5|1200.5|-3"},
		{cells: "5 €|1 200,50 €", separator: ";", want: "5|1200.5"},
		{cells: "(5)|7-|2", want: "-5|-7|2", warnings: "number-format"},
		{cells: "5%|0.7 %", want: "0.05|0.007", warnings: "number-format"},
		{cells: "5%|0.07", refusal: "has a unit that other numbers in the column do not"},
		{cells: "$5|€5", refusal: "has a unit that other numbers in the column do not"},
		{cells: series("%d.5 kg", 13, 1), refusal: `"1.5 kg" is a number with a unit`},
		{cells: "1|-Inf", refusal: `"-Inf" is not a finite number`},
		{cells: "1|1e999", refusal: `"1e999" is not a`},
	})
}

func TestAmbiguousDecimalMarks(t *testing.T) {
	point, comma := load.Options{Decimal: "point"}, load.Options{Decimal: ","}
	checkColumns(t, []columnCase{
		{cells: "1,234|5", refusal: "it is 1234 with --decimal point and 1.234 with --decimal comma"},
		{cells: "1,234|5", options: point, want: "1234|5"},
		{cells: "1,234|5", options: comma, want: "1.234|5"},
		{cells: "1.234|5", want: "1.234|5"},
		{cells: "1.234|5", options: comma, want: "1234|5"},
		{cells: "1.234|5", separator: ";", refusal: "is ambiguous"},
		{cells: "1.234|5", separator: "\t", want: "1.234|5", warnings: "number-format"},
		{cells: "1,234|0,5", separator: ";", want: "1.234|0.5"},
		{cells: "1.25|1,234", refusal: "is ambiguous"},
		{cells: "1.5|2,5", separator: ";", refusal: "does not have the decimal mark of"},
		{cells: "1,5|2", separator: ";", options: point, refusal: "check --decimal"},
	})
}

func TestMissingValues(t *testing.T) {
	const marks = "|NA|NaN|N/A|#N/A|NULL|.| NA |n/a|nan|null|<NA>"
	checkColumns(t, []columnCase{
		{cells: "1|" + marks + "|2", want: "1|||||||||||||2"},
		{cells: "a|" + marks + "|b", want: "<a>|||||||||||||<b>"},
		{cells: "1970-01-02|" + marks + "|?", want: "1|||||||||||||"},
		{cells: "NA|1,5|.", separator: ";", want: "|1.5|"},
		{cells: "1|?|missing|n.a.", want: "1|||"},
		{cells: "1|-|None", want: "1||", warnings: "missing-mark"},
		{cells: "some|None|-", want: "<some>|<None>|<->"},
		{cells: "DE|NA|FR|US", want: "<DE>||<FR>|<US>", warnings: "missing-mark"},
		{cells: "1|-999|-999.0|n.d.", options: load.Options{Missing: []string{"-999", "n.d."}}, want: "1|||"},
		{cells: "1,5|-9,9", separator: ";", options: load.Options{Missing: []string{"-9.9"}}, want: "1.5|"},
		{cells: "1.5|-9.9", options: load.Options{Missing: []string{"-9,9"}}, want: "1.5|"},
		{cells: "NA|NA", refusal: "all of its cells are missing"},
	})
}

func TestATypoAmongNumbersNamesItsCell(t *testing.T) {
	cases := []columnCase{
		{cells: "8O|1|2", refusal: `column "x", row 1 (line 2): "8O" is not a number`},
		{cells: "O|1|2", refusal: `column "x", row 1 (line 2): "O" is not a number`},
		{cells: "0|1|1|l|0", refusal: `row 4 (line 5): "l" is not a number`},
		{cells: series("%d", 6, 1) + strings.Repeat("|<LOD", 30), refusal: `row 7 (line 8): "<LOD" is not a number`},
		{cells: "1|2|3+", options: load.Options{TextColumns: []string{"x"}}, want: "<1>|<2>|<3+>"},
	}
	for _, typo := range []string{"8O", "1..5", "1.2.3", "1 2", "12a", "--3", "<5", "#DIV/0!", "2024-01-05", "0x1F", "1_000"} {
		cases = append(cases, columnCase{cells: "1.5|2|" + typo + "|4", refusal: fmt.Sprintf("row 3 (line 4): %q is not a number", typo)})
	}
	checkColumns(t, cases)
}

func TestAFaultyColumnHarmsNoOther(t *testing.T) {
	data, err := read(t, "a,b,c,c\n1,2,0,0\n3,4x,0,0\n5,6,0,0\n", load.Options{})
	require.NoError(t, err)
	a, err := data.Column("a")
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 3, 5}, a.Values())
}

func TestLevels(t *testing.T) {
	checkColumns(t, []columnCase{
		{cells: "north|North|north", want: "<north>|<North>|<north>", warnings: "similar-levels"},
		{cells: "a b|a  b", want: "<a b>|<a  b>", warnings: "similar-levels"},
		{cells: "a| a |caf\u00e9|cafe\u0301", want: "<a>|<a>|<café>|<café>"},
		{cells: "a|b|c|1", want: "<a>|<b>|<c>|<1>", warnings: "mixed-column"},
		{cells: "5 mg|10 mg|5 mg", want: "<5 mg>|<10 mg>|<5 mg>"},
	})
	for _, cells := range []string{series("id%d", 21, 1), series("10:%02d", 30, 5), series("%d ± 0.%[1]d", 30, 5)} {
		assert.Equal(t, "many-levels", mustReadAll(t, withColumn(cells, ","), load.Options{}).Warnings, cells[:20])
	}
}

func TestYesIsAlwaysTheSecondLevel(t *testing.T) {
	for _, cells := range []string{"yes|no|yes", "Yes|NO|yes", "TRUE|FALSE|TRUE", "True|false|TRUE", "T|F|T", "Y|n|y", "ja|nein|Ja", "WAHR|FALSCH|WAHR"} {
		data, err := read(t, withColumn(cells, ","), load.Options{})
		require.NoError(t, err)
		x, err := data.Column("x")
		require.NoError(t, err)
		assert.Equal(t, []float64{1, 0, 1}, x.Values(), cells)
		assert.Empty(t, x.Warnings(), cells)
	}
}

func TestLabelsKeepTheirSpelling(t *testing.T) {
	for cells, want := range map[string]string{
		"308|309.0|NA":    "308|309|",
		"7|007|3a":        "<7>|<007>|<3a>",
		"1.1|1.10":        "<1.1>|<1.10>",
		"2E10|2024-01-31": "<2E10>|<2024-01-31>",
		"1234567890123456789|1234567890123456788": "<1234567890123456789>|<1234567890123456788>",
	} {
		data, err := read(t, withColumn(cells, ","), load.Options{})
		require.NoError(t, err)
		labels, err := data.Labels("x")
		require.NoError(t, err)
		assert.Equal(t, want, cellsOf(labels))
	}
}

func TestDatesAreDays(t *testing.T) {
	const days = "19753|19754" // 31 January and 1 February 2024
	var cases []columnCase
	for _, cells := range []string{
		"2024-01-31|2024-02-01", "2024/1/31|2024/2/1", "2024.01.31|2024.02.01", "31/01/2024|01/02/2024", "1/31/2024|2/1/2024",
		"31.01.2024|1.2.2024", "31. 1. 2024|1. 2. 2024", "2024. 01. 31.|2024. 02. 01.", "31-Jan-2024|1-Feb-2024", "31JAN2024|01FEB2024",
		"January 31, 2024|Feb. 1, 2024", "31st January 2024|February 1st, 2024", "Wednesday, January 31, 2024|Thu 1 Feb 2024",
		"2024年1月31日|2024年2月1日", "2024년 1월 31일|2024년 2월 1일", "2024-01-31T00:00:00Z|2024-02-01 02:00+02:00", "1/31/2024 12:00:00 AM|2/1/2024 0:00",
	} {
		cases = append(cases, columnCase{cells: cells, want: days})
	}
	checkColumns(t, append(cases, []columnCase{
		{cells: "1969-12-31 18:00|1970-01-01 12:00:00.000|1/2/1970 6:00 PM", options: load.Options{DateOrder: "mdy"}, want: "-0.25|0.5|1.75"},
		{cells: "31/01/24|01/02/24", want: days, warnings: "date-format"},
		{cells: "01/02/2024|03/04/2024", refusal: `"01/02/2024" is ambiguous, and no other settles the order of day and month; give --date-order dmy or mdy`},
		{cells: "01/02/2024|03/04/2024", options: load.Options{DateOrder: "dmy"}, want: "19754|19816"},
		{cells: "01/02/2024|03/04/2024", options: load.Options{DateOrder: "MDY"}, want: "19724|19786"},
		{cells: "24-01-31|24-02-01", refusal: "--date-order dmy or ymd"},
		{cells: "31/01/2024|01/31/2024", refusal: `row 2 (line 3): the date "01/31/2024" does not exist in the order dmy`},
		{cells: "2024-01-31|2023-02-29", refusal: `the date "2023-02-29" does not exist`},
		{cells: "2024-01-31|2024-02-01|soon", refusal: `row 3 (line 4): "soon" is not a date`},
		{cells: "2024-01-31|2024-02-01|45000", refusal: `"45000" is not a date`},
		{cells: "20240131|20240201", want: "20240131|20240201", warnings: "date-format"},
	}...))
}

func TestDatesInOtherFormsAreNeverASilentFactor(t *testing.T) {
	var cases []columnCase
	for _, cells := range []string{"3 mars 2024|5 mars 2024", "3. März 2024|5. Jan 2024|7. Mai 2024", "2024-01-31 10:00 CET|2024-02-01 10:00 CET"} {
		cases = append(cases, columnCase{cells: cells, refusal: "looks like a date"})
	}
	checkColumns(t, append(cases, []columnCase{
		{cells: "2024-01|2024-02", want: "<2024-01>|<2024-02>", warnings: "date-format"},
		{cells: "Jan 2024|Feb-24", want: "<Jan 2024>|<Feb-24>", warnings: "date-format"},
		{cells: "1960-64|1965-69", want: "<1960-64>|<1965-69>"},
		{cells: "3 mars 2024|5 mars 2024", options: load.Options{TextColumns: []string{"x"}}, want: "<3 mars 2024>|<5 mars 2024>"},
	}...))
	assert.Equal(t, "date-format", mustReadAll(t, "Visit date,y\n45322,1\n45323,2\n", load.Options{}).Warnings)
	assert.Empty(t, mustReadAll(t, "candidates,income\n45322,45322\n45323,45323\n", load.Options{}).Warnings)
}
