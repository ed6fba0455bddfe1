package load_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/table/load"
)

func TestSurveyExports(t *testing.T) {
	const (
		ids  = `"{""ImportId"":""_recordId""}","{""ImportId"":""QID1""}","{""ImportId"":""QID2"",""choiceId"":""1""}"` + "\n"
		rows = "R_a,23,yes\nR_b,35,no\nR_c,41,no\n"
	)
	want := contents{[]string{"ResponseId: <R_a>|<R_b>|<R_c>", "Q1: 23|35|41", "Q2: <yes>|<no>|<no>"}, "skipped-lines"}
	for _, heading := range []string{
		"Response ID,Your age?,Are you well?\n" + ids,
		"Antwort-ID,\"Ihr Alter,\nin Jahren\",2024\n" + ids,
		"Response ID,Your age?,Are you well?\n",
		ids,
	} {
		assert.Equal(t, want, mustReadAll(t, "ResponseId,Q1,Q2\n"+heading+rows, load.Options{}), heading)
		assert.Equal(t, want, mustReadAll(t, "Wave 2\nResponseId,Q1,Q2\n"+heading+rows, load.Options{Skip: 1}), heading)
	}
	book := newBook(t, [][]any{
		{"ResponseId", "Q1", "Q2"}, {"Response ID", "Your age?", "Are you well?"}, {"R_a", 23, "yes"}, {"R_b", 35, "no"}, {"R_c", 41, "no"},
	})
	assert.Equal(t, want, mustReadAll(t, save(t, book), load.Options{}))
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for start, want := range map[string]string{
		"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!":                  "SAS transport",
		"HEADER RECORD*******LIBV8   HEADER RECORD!!!!!!!":                  "SAS transport",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60":                     "SAS data set",
		"$FL2@(#) SPSS DATA FILE":                                           "SPSS",
		"$FL3@(#) SPSS DATA FILE":                                           "SPSS",
		strings.Repeat("\xc1", 40) + "ASCII SPSS PORT FILE":                 "SPSS portable",
		"<stata_dta><header>":                                               "Stata",
		"\x72\x02\x01\x00\x03\x00":                                          "Stata",
		zipped(t, map[string]string{"xl/workbook.bin": ""}):                 ".xlsb",
		zipped(t, map[string]string{"mimetype": "", "content.xml": "<a/>"}): ".ods",
	} {
		for _, file := range []string{start, pack(t, start)} {
			_, err := read(t, file, load.Options{})
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestTruthValuesHaveOneSpelling(t *testing.T) {
	checkColumns(t, []columnCase{
		{cells: "true|false|NA", want: "<true>|<false>|"},
		{cells: "True|FALSE|true", want: "<True>|<FALSE>|<True>"},
		{cells: "T|F", want: "<T>|<F>"},
		{cells: "F|F", want: "<F>|<F>"},
		{cells: "t|f", want: "<t>|<f>"},
	})
	always := mustColumn(t, mustRead(t, withColumn("true|true", ",")), "x")
	assert.Equal(t, []float64{1, 1}, always.Values())
}

func TestParquetTextIsNotMissing(t *testing.T) {
	type row struct{ Region, Amount string }
	file := toParquet(t, []row{{"EU", "1.5"}, {"NA", "NA"}, {"", "2"}})
	want := contents{[]string{"Region: <EU>|<NA>|", "Amount: 1.5||2"}, "missing-mark number-format"}
	assert.Equal(t, want, mustReadAll(t, file, load.Options{}))
	assert.Equal(t, "Region: <EU>||", mustReadAll(t, file, load.Options{Missing: []string{"NA"}}).Columns[0])
}
