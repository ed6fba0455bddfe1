package verify

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// Tolerance is the largest relative difference that counts as agreement.
const Tolerance = 1e-8

// negligible is the size below which a closed form is zero but for rounding. The data are of order 1.
const negligible = 1e-12

// Claim is a closed form and the engine's value for it: a number, or all the entries of an array.
type Claim struct {
	Where    string // the paper's equation, theorem or section
	Quantity string
	Model    string

	Paper   []float64 // corrected, if there is a misprint
	Printed []float64 // nil unless there is a misprint
	Engine  []float64
	Err     error // why the engine gave no value
}

// Line is the judgement of a claim. Of an array it shows the largest entry or, for a misprint, the one
// that the misprint changes most.
type Line struct {
	Where    string `json:"where"`
	Quantity string `json:"quantity"`
	Model    string `json:"model"`
	Entries  int    `json:"entries"` // how many were compared; if none, the values below mean nothing

	Paper   float64  `json:"paper"`
	Printed *float64 `json:"printed,omitempty"`
	Engine  float64  `json:"engine"`
	// Difference is the largest over all entries, relative to the paper's largest entry unless that is 0.
	Difference float64 `json:"difference"`

	OK      bool   `json:"ok"`
	Failure string `json:"failure,omitempty"`
}

// Judge compares the two sides.
func (c Claim) Judge() Line {
	line := Line{Where: c.Where, Quantity: c.Quantity, Model: c.Model, Failure: c.defect()}
	if line.Failure != "" {
		return line
	}
	shown := farthest(c.Paper, make([]float64, len(c.Paper)))
	if c.Printed != nil {
		shown = farthest(c.Paper, c.Printed)
		line.Printed = new(c.Printed[shown])
	}
	line.Entries, line.Paper, line.Engine = len(c.Paper), c.Paper[shown], c.Engine[shown]
	line.Difference = difference(c.Paper, c.Engine)
	switch {
	case c.Printed != nil && difference(c.Printed, c.Engine) <= Tolerance:
		line.Failure = "the engine agrees with the misprint"
	case line.Difference > Tolerance:
		line.Failure = "the engine disagrees"
	default:
		line.OK = true
	}
	return line
}

// defect says why the two sides cannot be compared, if they cannot.
func (c Claim) defect() string {
	switch n := len(c.Paper); {
	case c.Err != nil:
		return c.Err.Error()
	case n == 0 || len(c.Engine) != n || c.Printed != nil && len(c.Printed) != n:
		return fmt.Sprintf("the paper has %d entries and the engine %d", n, len(c.Engine))
	case !dense.Finite(slices.Concat(c.Paper, c.Printed, c.Engine)...):
		return "a value is not finite"
	}
	return ""
}

func difference(paper, engine []float64) float64 {
	gap, size := floats.Distance(paper, engine, math.Inf(1)), floats.Norm(paper, math.Inf(1))
	if size < negligible {
		return gap
	}
	return gap / size
}

// farthest returns where a and b differ most. A near tie goes to the first, so that rounding does not
// decide what is shown.
func farthest(a, b []float64) (at int) {
	for i := range a {
		if math.Abs(a[i]-b[i]) > math.Abs(a[at]-b[at])*(1+Tolerance)+negligible {
			at = i
		}
	}
	return at
}
