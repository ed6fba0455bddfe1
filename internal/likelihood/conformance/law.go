package conformance

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// connection checks that Γ⁰ = E + T/2 is the Levi-Civita connection of G: it is symmetric in its first
// two indices, and ∂ₖgᵢⱼ = Γ⁰ₖᵢⱼ + Γ⁰ₖⱼᵢ. That is Bartlett's third identity, with no sum over the response.
func (c Case) connection(ctx context.Context) error {
	law, p := c.Model.(likelihood.Law), c.Model.Layout().Size()
	for _, omega := range [][]float64{nil, c.moved()} {
		here, err := c.geometry(ctx, law, omega)
		if err != nil {
			return err
		}
		if omega == nil {
			omega = c.Model.Null()
		}
		v := scattered(p, 5)
		want, err := difference(firstDifference, c.step(), func(t float64) (jet, error) {
			there, err := c.geometry(ctx, law, shifted(omega, t, v))
			return jet{omegaOmega: there.g}, err
		})
		if err != nil {
			return err
		}
		gamma := shifted(here.e, 0.5, here.t)
		got, swapped := make([]float64, p*p), make([]float64, len(gamma))
		for at, value := range gamma {
			k, i, j := at/(p*p), at/p%p, at%p
			got[i*p+j] += v[k] * value
			got[j*p+i] += v[k] * value
			swapped[(i*p+k)*p+j] = value
		}
		err = errors.Join(c.agree("∂g from Γ⁰", got, want.omegaOmega), c.agree("Γ⁰ with two indices swapped", swapped, gamma))
		if err != nil {
			return err
		}
	}
	return nil
}

// Rule approximates ∫f(y)dy, or a sum over counts, by Σ Weights[k]·f(Nodes[k]).
type Rule struct {
	Nodes, Weights []float64
}

// Lattice returns the trapezoid rule. With a step of one from zero it sums over counts. For a normal
// density, a step of 0.8σ out to 7σ is good to ten digits.
func Lattice(from, to, step float64) Rule {
	var r Rule
	for k := 0.0; from+k*step <= to; k++ {
		r.Nodes, r.Weights = append(r.Nodes, from+k*step), append(r.Weights, step)
	}
	return r
}

// outcome is a response with its share of the integral of exp(L).
type outcome struct {
	mass float64
	jet
}

// outcomes visits every combination of the rule's nodes for the first column of the response.
func (c Case) outcomes(ctx context.Context) ([]outcome, error) {
	y, nodes := slices.Clone(c.Y), len(c.Rule.Nodes)
	y[0] = make([]float64, len(c.Y[0]))
	all := make([]outcome, int(math.Pow(float64(nodes), float64(len(y[0])))))
	for k := range all {
		weight, digits := 1.0, k
		for row := range y[0] {
			y[0][row] = c.Rule.Nodes[digits%nodes]
			weight *= c.Rule.Weights[digits%nodes]
			digits /= nodes
		}
		j, err := c.expand(ctx, c.Model, everything(c.Model), likelihood.State{Theta: c.Theta, Y: y})
		if err != nil {
			return nil, err
		}
		all[k] = outcome{weight * math.Exp(j.value[0]), j}
	}
	return all, nil
}

// moments checks the law against its definition. With s = ∂L/∂ω − E[∂L/∂ω], G = E[s s], T = E[s s s] and
// E = E[∂²L/∂ω² s], and the information is −E[∂²L/∂θ²].
func (c Case) moments(ctx context.Context) error {
	law, ok := c.Model.(likelihood.Law)
	if !ok {
		return errors.New("a rule was given, but the model has no law")
	}
	all, err := c.outcomes(ctx)
	if err != nil {
		return err
	}
	mass := 0.0
	for _, o := range all {
		mass += o.mass
	}
	var mean jet
	for _, o := range all {
		mean.add(o.mass/mass, o.jet)
	}
	p := len(mean.omega)
	want := tensors{make([]float64, p*p), make([]float64, p*p*p), make([]float64, p*p*p)}
	for _, o := range all {
		s, share := shifted(o.omega, -1, mean.omega), o.mass/mass
		for ij := range p * p {
			pair := share * s[ij/p] * s[ij%p]
			want.g[ij] += pair
			for k := range p {
				want.t[ij*p+k] += pair * s[k]
				want.e[ij*p+k] += share * o.omegaOmega[ij] * s[k]
			}
		}
	}
	got, geometryErr := c.geometry(ctx, law, nil)
	information, informationErr := law.Information(ctx, &likelihood.State{Theta: c.Theta}, likelihood.Once)
	if err := errors.Join(geometryErr, informationErr); err != nil {
		return err
	}
	kernel.Neg(mean.thetaTheta, mean.thetaTheta)
	err = errors.Join(c.agreeTensors(got, want), c.agree("the information", information, mean.thetaTheta))
	if c.Normalised {
		err = errors.Join(err, c.bartlett(mass, mean, got.g))
	}
	return err
}

// bartlett checks that the mass is one, the scores have mean zero, and E[∂²L/∂ω²] = −G.
func (c Case) bartlett(mass float64, mean jet, g []float64) error {
	scores := slices.Concat(mean.theta, mean.omega)
	kernel.Neg(mean.omegaOmega, mean.omegaOmega)
	return errors.Join(
		c.agree("the mass", []float64{mass}, []float64{1}),
		c.agree("the mean score", scores, make([]float64, len(scores))),
		c.agree("−E[∂²L/∂ω²]", mean.omegaOmega, g))
}
