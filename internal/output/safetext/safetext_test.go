package safetext_test

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

var anyText = rapid.OneOf(rapid.String(), rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) }))

func TestTerminalSpellsOutControls(t *testing.T) {
	for text, want := range map[string]string{
		"Zürich 東京 a\\b": `Zürich 東京 a\b`,
		"\x1b[31mred":    `\x1b[31mred`,
		"a\r\n\tb\x7f":   `a\r\n\tb\x7f`,
		"\u009b\u202e":   `\u009b\u202e`,
		"caf\xe9":        `caf\xe9`,
	} {
		assert.Equal(t, want, safetext.Terminal(text))
	}
}

func TestEveryFormatReadsBackAsTheEscapedText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := anyText.Draw(t, "text")
		shown := safetext.Terminal(text)
		require.True(t, utf8.ValidString(shown) && !strings.ContainsFunc(shown, safetext.Hidden))
		require.Equal(t, shown, safetext.Terminal(shown))

		var element struct {
			Attribute string `xml:"a,attr"`
			Text      string `xml:",chardata"`
		}
		markup := safetext.Markup(text)
		require.NoError(t, xml.Unmarshal([]byte(`<p a="`+markup+`">`+markup+`</p>`), &element))
		require.Equal(t, shown, element.Attribute)
		require.Equal(t, shown, element.Text)

		record, err := csv.NewReader(strings.NewReader(string(safetext.AppendCSV(nil, text)) + ",end")).Read()
		require.NoError(t, err)
		require.Len(t, record, 2)
		require.Contains(t, []string{shown, "'" + shown}, record[0])

		var decoded string
		encoded := safetext.AppendJSON(nil, text)
		require.NoError(t, json.Unmarshal(encoded, &decoded))
		require.Equal(t, string([]rune(text)), decoded)
		require.False(t, strings.ContainsFunc(string(encoded), safetext.Hidden))
	})
}

func TestCSVDefusesFormulasButNotNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"=A1": "'=A1", "+A1": "'+A1", "-2+3": "'-2+3", "@SUM(A1)": "'@SUM(A1)", "＝A1": "'＝A1", "-Inf": "'-Inf",
		" =A1": `"' =A1"`, "\t=A1": `\t=A1`, "a;=A1": `"a;=A1"`,
		"-3": "-3", "+1.5e3": "+1.5e3", "a=b": "a=b", "": "",
	} {
		assert.Equal(t, want, string(safetext.AppendCSV(nil, text)))
	}
}

func TestWidthCountsColumns(t *testing.T) {
	for text, want := range map[string]int{"abc": 3, "東京": 4, "e\u0301": 1, "ω⁰": 2, "🙂": 2} {
		assert.Equal(t, want, safetext.Width(text), text)
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	assert.Equal(t, "pati…017", safetext.Shorten("patient-000017", 8))
	rapid.Check(t, func(t *rapid.T) {
		columns := rapid.IntRange(1, 20).Draw(t, "columns")
		text := rapid.StringOf(rapid.SampledFrom([]rune("a東\u0301\n"))).Draw(t, "text")
		require.LessOrEqual(t, safetext.Width(safetext.Shorten(text, columns)), columns)
	})
}
