// Package conformance is the test that every likelihood passes. A package lists its models as cases:
//
//	conformance.Run(t, conformance.Case{Name: "case weights", Model: m, Theta: theta, Y: y})
//
// The checks rest on definitions alone: differences of the criterion, sums over the response, and
// identities. They form p×p matrices, so keep p to a few dozen.
package conformance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Case is a likelihood at a point. Only the first four fields are needed; each later one adds a check.
type Case struct {
	Name  string
	Model likelihood.Criterion // if it is a [likelihood.Model], its law is checked too
	Theta []float64            // any valid θ; it need not be the estimate
	Y     [][]float64

	// Tolerance is relative to the largest entry compared, or to 1 if that is more. It is 1e-6 unless set.
	Tolerance float64
	// Step is that of the differences, 1e-3 unless set. The model must be valid 50 steps from θ and ω⁰.
	Step float64
	// NullOnly says that derivatives in ω, and the geometry, exist at ω⁰ alone.
	NullOnly bool

	// Summand has its sum checked as the criterion is.
	Summand expr.Expr

	// Rule integrates over each row's response, for a model whose law is exp(L) normalised. Every
	// combination of nodes is visited, so use two or three rows.
	Rule Rule
	// Normalised says that exp(L) integrates to one at every θ and ω, so that Bartlett's identities hold.
	Normalised bool

	// Without returns the criterion and the response without the unit that this component of ω weighs.
	Without func(component int) (likelihood.Criterion, [][]float64)

	// Reparametrised is the same model in other coordinates ω̃, and Original returns ω(ω̃).
	Reparametrised likelihood.Model
	Original       func(omega []float64) []float64

	// Twin is another implementation of the same model, with the same θ, ω and Y.
	Twin likelihood.Criterion
}

type check struct {
	name    string
	applies bool
	run     func(context.Context) error
}

func (c Case) checks() []check {
	_, hasLaw := c.Model.(likelihood.Law)
	hasOmega := c.Model.Layout().Size() > 0
	return []check{
		{"derivatives", true, func(ctx context.Context) error { return c.derivatives(ctx, expr.Expr{}) }},
		{"summand", c.Summand.Defined(), func(ctx context.Context) error { return c.derivatives(ctx, c.Summand) }},
		{"connection", hasLaw && hasOmega && !c.NullOnly, c.connection},
		{"moments", c.Rule.Nodes != nil, c.moments},
		{"deletion", c.Without != nil, c.deletion},
		{"invariance", c.Reparametrised != nil, c.invariance},
		{"twin", c.Twin != nil, c.twin},
	}
}

// Run makes each check that applies to the case, as a subtest.
func Run(t *testing.T, c Case) {
	t.Helper()
	for _, check := range c.checks() {
		if !check.applies {
			continue
		}
		t.Run(c.Name+"/"+check.name, func(t *testing.T) {
			if err := check.run(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
}

func (c Case) step() float64 { return cmp.Or(c.Step, 1e-3) }

// agree returns an error that names the first entry at which got is not what is wanted.
func (c Case) agree(what string, got, want []float64) error {
	if len(got) != len(want) {
		return fmt.Errorf("%s has %d entries, not %d", what, len(got), len(want))
	}
	allowed := cmp.Or(c.Tolerance, 1e-6) * max(1, kernel.MaxAbs(want))
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= allowed) || math.IsInf(allowed, 0) {
			return fmt.Errorf("%s: entry %d is %.10g, not %.10g", what, i, got[i], want[i])
		}
	}
	return nil
}

// within adds to an error where it arose.
func within(place string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", place, err)
}
