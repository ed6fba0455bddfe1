package delimited

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// describe returns all that can be learnt from a table, with each number to the bit.
func describe(t *stored.Table, err error) string {
	if err != nil {
		return err.Error()
	}
	contents := t.Open()
	out := fmt.Appendln(nil, contents.Rows, contents.Warnings)
	add := func(v *stored.Variable, err error) {
		if out = fmt.Appendln(out, err); err != nil {
			return
		}
		out = fmt.Appendf(out, "%q %v\n", v.Levels, v.Warnings)
		for _, x := range v.Values {
			out = append(strconv.AppendFloat(out, x, 'b', -1, 64), '\n')
		}
	}
	for _, column := range contents.Columns {
		out = fmt.Appendln(out, column.Name)
		add(column.Variable())
		add(column.Labels())
	}
	if contents.RowNames != nil {
		add(contents.RowNames(), nil)
	}
	return string(out)
}

// dialect is one way to write a table.
type dialect struct {
	separator, mark, lineEnd, trailing string
}

var dialects = []dialect{
	{",", ".", "\n", ""}, {",", ".", "\r\n", ""}, {",", ".", "\r", ""}, {", ", ".", "\n", ""}, {",", ".", "\r\n", ",,"},
	{";", ",", "\r\n", ""}, {";", ".", "\n", ";"}, {"\t", ".", "\n", ""}, {"\t", ",", "\r\n", "\t"}, {"|", ".", "\n", ""},
	{" ", ".", "\n", ""}, {"   ", ".", "\r\n", " "},
}

// randomTable returns a text longer than the sample that settles its layout, and its numeric columns.
func randomTable(r *rand.Rand, d dialect) (text []byte, numbers [4][]float64) {
	oddness := [...]int{3, 40, 2000}[r.IntN(3)]
	odd := func() bool { return r.IntN(oddness) == 0 }
	quoted := r.IntN(8)
	text = append(text, strings.Join([]string{"a", "b", "c", "d", "site"}, d.separator)+d.trailing+d.lineEnd...)
	for range 2000 {
		var row []string
		for j := range numbers {
			x := r.NormFloat64() * 30
			cell := [...]string{strconv.Itoa(int(x)), fmt.Sprintf("%.2f", x), fmt.Sprint(x), fmt.Sprintf("%.4g", x*x*x*x)}[j]
			if odd() {
				cell = [...]string{"NA", "NaN", "+5", "007", "-0.50", "12345678", `""`}[r.IntN(7)]
			}
			value, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				value = math.NaN()
			}
			numbers[j] = append(numbers[j], value)
			if cell = strings.Replace(cell, ".", d.mark, 1); cell != `""` && (j == quoted || odd()) {
				cell = `"` + cell + `"`
			}
			if odd() {
				cell = " " + cell + " "
			}
			row = append(row, cell)
		}
		site := [...]string{"north", "süd", `"west"`}[r.IntN(3)]
		if odd() {
			site = [...]string{`"a, b; c"`, "\"two\nlines\"", `"say ""no"""`, `5"`}[r.IntN(4)]
		}
		text = append(text, strings.Join(append(row, site), d.separator)+d.trailing+d.lineEnd...)
		if odd() {
			text = append(text, d.lineEnd...)
		}
	}
	return text, numbers
}

func TestQuickPathAgreesWithGeneralPathAndStrconv(t *testing.T) {
	for seed := range 5 * len(dialects) {
		r, d := rand.New(rand.NewPCG(uint64(seed), 0)), dialects[seed%len(dialects)]
		text, numbers := randomTable(r, d)
		general := describe(read(t.Context(), Source{Text: bytes.NewReader(text)}, &cells.Settings{}, blockSize, false))
		table, err := read(t.Context(), Source{Text: bytes.NewReader(text)}, &cells.Settings{}, 1<<(4+r.IntN(14)), true)
		require.NoError(t, err, "seed %d, %q", seed, d)
		if describe(table, nil) != general {
			t.Fatalf("seed %d, %q: the paths differ", seed, d)
		}
		for j, want := range numbers {
			got, err := table.Open().Columns[j].Variable()
			require.NoError(t, err, "seed %d, %q", seed, d)
			require.Len(t, got.Values, len(want))
			for row, x := range got.Values {
				if math.Float64bits(x) != math.Float64bits(want[row]) {
					t.Fatalf("seed %d, %q: row %d of column %d is %v, want %v", seed, d, row, j, x, want[row])
				}
			}
		}
	}
}
