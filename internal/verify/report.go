package verify

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// Report is the judgement of many claims.
type Report struct {
	Tolerance float64 `json:"tolerance"`
	Alpha     float64 `json:"alpha"`
	Failed    int     `json:"failed"`
	Lines     []Line  `json:"lines"`
}

// NewReport judges each claim.
func NewReport(claims []Claim) Report {
	r := Report{Tolerance: Tolerance, Alpha: alpha}
	for _, claim := range claims {
		line := claim.Judge()
		r.Lines = append(r.Lines, line)
		if !line.OK {
			r.Failed++
		}
	}
	return r
}

// WriteTable writes the lines in columns, and then a summary.
func (r Report) WriteTable(w io.Writer) error {
	rows := [][]string{{"where", "quantity", "model", "printed", "paper", "engine", "difference", "result"}}
	misprints := 0
	for _, line := range r.Lines {
		rows = append(rows, line.cells())
		if line.Printed != nil {
			misprints++
		}
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], safetext.Width(cell))
		}
	}
	var text strings.Builder
	for _, row := range rows {
		const firstNumber, result = 3, 7
		for j, cell := range row[:result] {
			if padding := strings.Repeat(" ", widths[j]-safetext.Width(cell)); j < firstNumber {
				text.WriteString(cell + padding + "  ")
			} else {
				text.WriteString(padding + cell + "  ")
			}
		}
		text.WriteString(row[result] + "\n")
	}
	fmt.Fprintf(&text, "\n%d of %d lines agree to %g, with α = %g. Lines corrected for a misprint: %d.\n",
		len(r.Lines)-r.Failed, len(r.Lines), r.Tolerance, r.Alpha, misprints)
	_, err := io.WriteString(w, text.String())
	return err
}

func (l Line) cells() []string {
	var printed, paper, engine, gap string
	result := "ok"
	if l.Entries > 0 {
		paper, engine, gap = number(l.Paper), number(l.Engine), fmt.Sprintf("%.0e", l.Difference)
		if l.Difference < negligible { // rounding, which differs between processors
			gap = fmt.Sprintf("<%g", negligible)
		}
	}
	if l.Printed != nil {
		printed, result = number(*l.Printed), "misprint"
	}
	if !l.OK {
		result = "FAILED: " + safetext.Terminal(l.Failure)
	}
	return []string{l.Where, l.Quantity, l.Model, printed, paper, engine, gap, result}
}

func number(x float64) string {
	if math.Abs(x) < negligible {
		return "0"
	}
	return fmt.Sprintf("%.7g", x)
}
