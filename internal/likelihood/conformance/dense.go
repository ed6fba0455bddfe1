package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// jet is an expansion with every entry written out. A part that was not asked for is nil.
type jet struct {
	value, theta, thetaTheta []float64 // 1, q and q×q
	omega, omegaOmega, mixed []float64 // p, p×p with the coupling, and p×q
}

var partNames = [...]string{"the value", "∂/∂θ", "∂²/∂θ²", "∂/∂ω", "∂²/∂ω²", "∂²/∂ω∂θ"}

func (j *jet) parts() [len(partNames)]*[]float64 {
	return [...]*[]float64{&j.value, &j.theta, &j.thetaTheta, &j.omega, &j.omegaOmega, &j.mixed}
}

// agreeJets compares the parts that got has.
func (c Case) agreeJets(got, want jet) error {
	var all []error
	for k, part := range got.parts() {
		if *part != nil {
			all = append(all, c.agree(partNames[k], *part, *want.parts()[k]))
		}
	}
	return errors.Join(all...)
}

// everything asks for each part that the model has.
func everything(m likelihood.Criterion) likelihood.Request {
	hasOmega := m.Layout().Size() > 0
	return likelihood.Request{Theta: true, Omega: hasOmega, Mixed: hasOmega}
}

// expand makes a request, with AtOmega if the state has an ω.
func (c Case) expand(ctx context.Context, m likelihood.Criterion, r likelihood.Request, at likelihood.State) (jet, error) {
	return c.expandInto(ctx, m, r, at, new(likelihood.Expansion))
}

func (c Case) expandInto(ctx context.Context, m likelihood.Criterion, r likelihood.Request, at likelihood.State, into *likelihood.Expansion) (jet, error) {
	r.AtOmega = at.Omega != nil
	function, err := m.Function(r)
	if err == nil {
		err = function.Expand(ctx, &at, into)
	}
	if err != nil {
		return jet{}, fmt.Errorf("request %+v: %w", r, err)
	}
	var j jet
	p, q := m.Layout().Size(), len(at.Theta)
	if r.Theta || !r.Omega && !r.Mixed {
		j.value = []float64{into.Value}
	}
	if r.Theta {
		j.theta, j.thetaTheta = slices.Clone(into.Theta), slices.Clone(into.ThetaTheta)
	}
	if r.Mixed {
		j.mixed = make([]float64, p*q)
		if into.Mixed != nil {
			into.Mixed.Entries(func(row, col int, value float64) { j.mixed[row*q+col] += value })
		}
	}
	if r.Omega {
		j.omega = make([]float64, p)
		copy(j.omega, into.Omega)
		j.omegaOmega, err = c.omegaOmega(into, p)
	}
	return j, err
}

// omegaOmega adds the coupling to the blocks, and checks that its diagonal is that of its products.
func (c Case) omegaOmega(e *likelihood.Expansion, p int) ([]float64, error) {
	total := make([]float64, p*p)
	if e.OmegaOmega.Data != nil {
		total = e.OmegaOmega.Merged().Data
	}
	if e.Coupling == nil {
		return total, nil
	}
	diagonal := make([]float64, p)
	for i := range p {
		column := slices.Repeat([]float64{1}, p) // Mul must overwrite it
		e.Coupling.Mul(column, axis(p, i))
		kernel.Add(total[i*p:][:p], total[i*p:], column)
		diagonal[i] = column[i]
	}
	return total, c.agree("the diagonal of the coupling", e.Coupling.Diagonal(), diagonal)
}

// tensors are G, T and E with every entry written out.
type tensors struct {
	g, t, e []float64
}

func (c Case) geometry(ctx context.Context, law likelihood.Law, omega []float64) (tensors, error) {
	geometry, err := law.Geometry(ctx, &likelihood.State{Theta: c.Theta, Omega: omega}, likelihood.Once)
	if err != nil {
		return tensors{}, err
	}
	g, t, e := geometry.G, geometry.T, geometry.E
	t.Layout, t.Rank, e.Layout, e.Rank = g.Layout, 3, g.Layout, 3 // one without data need have neither
	return tensors{g.Merged().Data, t.Merged().Data, e.Merged().Data}, nil
}

func (c Case) agreeTensors(got, want tensors) error {
	return errors.Join(c.agree("G", got.g, want.g), c.agree("T", got.t, want.t), c.agree("E", got.e, want.e))
}

func axis(n, i int) []float64 {
	v := make([]float64, n)
	v[i] = 1
	return v
}

// shifted returns x + t·v.
func shifted(x []float64, t float64, v []float64) []float64 {
	moved := make([]float64, len(x))
	kernel.MulScalarAdd(moved, v, t, x)
	return moved
}

func transposed(a []float64, n int) []float64 {
	t := make([]float64, len(a))
	for at, value := range a {
		t[at%n*n+at/n] = value
	}
	return t
}
