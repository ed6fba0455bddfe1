package cells

import (
	"math"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// dropSummary looks for rows such as a total below the data, which would be the most influential
// rows of all. It drops them if their label and their numbers both show what they are, and warns if
// only one of the two does.
func (g *Grid) dropSummary() []stored.Warning {
	if g.layout.Unit == "" {
		return nil // a format without lines is not laid out by hand
	}
	const mostRows = 8
	end := g.rows
	for end > max(2, g.rows-mostRows) && g.summaryLabel(end-1) != "" {
		end--
	}
	if end == g.rows {
		if g.endsInBareTotal() {
			return []stored.Warning{Warn("summary-row", "%s is the sum of the rows above it; if it is a total, remove it", g.place(end-1))}
		}
		return nil
	}
	label := Quote(g.summaryLabel(end))
	if !g.summarises(end) {
		return []stored.Warning{Warn("summary-row", "%s is labelled %s; if it is not data, remove it", g.place(end), label)}
	}
	warning := Warn("summary-row", "the table ends before %s, which is labelled %s and sums up the rows above it", g.place(end), label)
	g.rows = end
	return []stored.Warning{warning}
}

func (g *Grid) summaryLabel(row int) string {
	p := g.partOf(row)
	for j := range g.layout.Names {
		i, isWord := unboxWord(g.cells(j)[row])
		if !isWord {
			continue
		}
		text, _ := clean(string(p.words[j].word(i)))
		switch strings.ToLower(strings.TrimRight(text, ":. ")) {
		case "total", "totals", "grand total", "sum", "mean", "average", "median", "sd", "min", "max", "count",
			"summe", "gesamt", "mittelwert", "totale", "totaal", "moyenne", "suma", "итого", "合计", "合計":
			if !g.occursAbove(j, row, text) {
				return text
			}
		}
	}
	return ""
}

// occursAbove tells a level, such as the state SD, from a label.
func (g *Grid) occursAbove(column, row int, text string) bool {
	for _, w := range g.column(column).vocabulary().words {
		if w.text == text && w.first < row {
			return true
		}
	}
	return false
}

// summarises reports whether, in most columns where the given row has a number, some row from there
// on holds the sum or the mean of the rows above.
func (g *Grid) summarises(end int) bool {
	votes := 0
	for j := range g.layout.Names {
		v, err := g.column(j).variable()
		if err != nil || v.Levels != nil || math.IsNaN(v.Values[end]) {
			continue
		}
		sum, count := sumOf(v.Values[:end])
		vote := -1
		for _, x := range v.Values[end:] {
			if isRounded(x, sum) || isRounded(x, sum/count) {
				vote = 1
			}
		}
		votes += vote
	}
	return votes > 0
}

func (g *Grid) endsInBareTotal() bool {
	const mostByHand = 100_000
	if g.rows < 5 || g.rows > mostByHand {
		return false
	}
	found := false
	for j := range g.layout.Names {
		cells := g.cells(j)
		if last := cells[g.rows-1]; j != g.layout.RowNames && !math.IsNaN(last) {
			sum, _ := sumOf(cells[:g.rows-1])
			if math.Abs(last-sum) > 1e-9*math.Abs(sum) {
				return false
			}
			found = found || math.Abs(sum) > 1
		}
	}
	return found
}

func sumOf(values []float64) (sum, count float64) {
	for _, x := range values {
		if !math.IsNaN(x) {
			sum, count = sum+x, count+1
		}
	}
	return sum, count
}

func isRounded(shown, exact float64) bool { return math.Abs(shown-exact) <= 0.002*math.Abs(exact) }
