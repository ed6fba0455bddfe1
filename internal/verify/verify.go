// Package verify compares the engine with the closed forms in §2 to §4 of Zhu, Ibrahim, Lee and Zhang
// (2007).
//
// The paper's side of a comparison is plain Go and gonum, and takes nothing from the engine but θ̂. The
// engine's side knows none of the closed forms.
package verify

import (
	"context"
	"fmt"
)

// alpha is the α at which Γ^α is compared. At 0, 1 or −1 a term of some formula would vanish.
const alpha = 0.4

// Run evaluates both sides of every closed form, in the paper's order. If the engine refuses something,
// the rest of that example is replaced by one claim that holds the error. Run itself fails only if the
// context ends.
func Run(ctx context.Context) ([]Claim, error) {
	c := &checker{ctx: ctx}
	c.example("§2", "normal", section2)
	eachLaw := func(where string, section func(*checker, law)) {
		for _, l := range laws() {
			c.example(where, l.name, func(c *checker) { section(c, l) })
		}
	}
	eachLaw("§3.1", section31)
	c.example("§3.1", "logistic", unequalWeights)
	eachLaw("§3.2", section32)
	c.example("§3.3", "normal", section33)
	eachLaw("§3.4", section34)
	for _, s := range covariances() {
		c.example("§4", s.name, func(c *checker) { section4(c, s) })
	}
	return c.claims, ctx.Err()
}

// checker collects claims.
type checker struct {
	ctx    context.Context
	model  string // of the current example
	claims []Claim
}

// refusal carries an error from [must] to [checker.example], so that the examples read as formulas.
type refusal struct{ err error }

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(refusal{err})
	}
}

func (c *checker) example(where, model string, run func(*checker)) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			c.claims = append(c.claims, Claim{Where: where, Quantity: "the rest of this example", Model: model, Err: r.err})
		default:
			panic(r)
		}
	}()
	c.model = model
	check(c.ctx.Err())
	run(c)
}

// equal claims that the engine gives what the paper prints.
func (c *checker) equal(where, quantity string, paper, engine []float64) {
	c.misprint(where, quantity, nil, paper, engine)
}

// misprint claims that the engine gives the corrected value, and not the printed one.
func (c *checker) misprint(where, quantity string, printed, corrected, engine []float64) {
	c.claims = append(c.claims, Claim{Where: where, Quantity: quantity, Model: c.model, Paper: corrected, Printed: printed, Engine: engine})
}

// tensors holds g, T and Γ^α in row-major order.
type tensors struct{ g, t, gamma []float64 }

// geometry claims all three tensors. The format has a %s for the tensor's name.
func (c *checker) geometry(where, format string, paper, engine tensors) {
	c.equal(where, fmt.Sprintf(format, "g"), paper.g, engine.g)
	c.equal(where, fmt.Sprintf(format, "T"), paper.t, engine.t)
	c.equal(where, fmt.Sprintf(format, "Γ^α"), paper.gamma, engine.gamma)
}

// place is a point of a manifold, with the words that name it.
type place struct {
	name  string
	omega []float64
}

// places returns ω⁰, and a point at which the p components differ from it and from each other.
func places(p int, null float64) []place {
	return []place{
		{"at ω⁰", fill(p, func(int) float64 { return null })},
		{"away", fill(p, func(i int) float64 { return null - 0.3 + 0.83*float64(i)/float64(p-1) })},
	}
}
