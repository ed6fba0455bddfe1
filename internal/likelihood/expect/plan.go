// Package expect takes the expectations that make the geometry, for independent rows.
//
// It normalises each density itself. A row's expectation depends on the row only through a few
// subexpressions, its keys, which are found from the graph. Rows with equal keys share one
// expectation, and where one or two keys vary, the rest are interpolated with a checked error.
package expect

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

const mostComponents = 32

// Density is one row's log-density u, which need not be normalised, as cut expressions.
type Density struct {
	Log           expr.Expr
	First, Second []expr.Expr // its d derivatives, and its d² second derivatives with (a, b) at a·d + b
	Supports      []model.Support
	Trials        expr.Expr // the largest count, if there is one
	Levels        int       // if not 0, the response is a category from 0 to Levels − 1
	Sampler       *Sampler
}

// Sampler draws a response from uniform variables.
type Sampler struct {
	Uniforms int
	Inputs   []expr.Expr // what it needs to know of a row
	At       func(inputs []float64) func(uniforms, y []float64)
}

// Options chooses how expectations are taken. An empty Method is chosen to suit the density.
type Options struct {
	Method string
	Draws  int
	Seed   uint64
}

// Plan takes one density's expectations. It is safe to share between goroutines.
type Plan struct {
	design  *predictor.Design
	density Density
	d       shape
	method  string

	factors   []factor // of several responses; if there are any, they do all the work
	integrand *integrand
	program   *predictor.Program // gives the keys or, if there is no integrand, the moments themselves
	uniforms  *mat.Dense
	workers   sync.Pool

	table      atomic.Pointer[keyTable] // for the last values of the keys that do not vary
	replicated struct {
		sync.Mutex
		settled bool
		table   *lookup
	}
	edge atomic.Bool
}

// New returns a plan for a density.
func New(s *predictor.Design, d Density, o Options) (*Plan, error) {
	if err := errors.Join(limit.Omegas.Check(len(d.First)), limit.Draws.Check(o.Draws)); err != nil {
		return nil, err
	}
	if factors := factorise(d, o); factors != nil {
		return newJoint(s, d, o, factors)
	}
	p := &Plan{design: s, d: shape(len(d.First))}
	var err error
	p.method, err = chooseMethod(d, o.Method)
	if err != nil {
		return nil, err
	}
	if sampled := (likelihood.Report{Method: p.method}).Sampled(); !sampled {
		d.Sampler = nil
	} else if quasi := p.method == likelihood.QuasiMonteCarlo; d.Sampler != nil {
		p.uniforms = uniforms(d.Sampler.Uniforms, o, quasi)
	} else {
		p.uniforms = uniforms(len(d.Supports), o, quasi)
	}
	p.density = d
	if p.method == likelihood.Summation && d.Levels > 0 {
		p.program, err = s.Compile(categoryMoments(d))
		return p, err
	}
	if p.method == likelihood.Summation && d.Supports[0] == model.Binary {
		p.program, err = s.Compile(binaryMoments(d))
		return p, err
	}
	p.integrand, err = newIntegrand(s, d)
	if err != nil {
		return nil, err
	}
	p.program, err = s.Compile(p.integrand.keys)
	return p, err
}

func chooseMethod(d Density, wanted string) (string, error) {
	discrete := slices.Contains(d.Supports, model.Count) || slices.Contains(d.Supports, model.Binary)
	switch wanted {
	case "", likelihood.Quadrature:
		switch {
		case len(d.Supports) == 1 && discrete:
			return likelihood.Summation, nil
		case len(d.Supports) == 1:
			return likelihood.Quadrature, nil
		case wanted != "":
			return "", errors.New("quadrature needs a response of one dimension; use Monte Carlo")
		}
		wanted = likelihood.QuasiMonteCarlo
	case likelihood.MonteCarlo, likelihood.QuasiMonteCarlo:
	default:
		return "", fmt.Errorf("unknown way of taking expectations %q", wanted)
	}
	if discrete && d.Sampler == nil {
		return "", errors.New("a discrete response needs a sampler of its own for Monte Carlo")
	}
	return wanted, nil
}

// binaryMoments writes out the sums over y = 0 and 1, in differences that do not cancel. With
// Δf = f(1) − f(0), p = logistic(Δu) and q = 1 − p:
//
//	G_ab = pq Δ∂_a u Δ∂_b u,  T_abc = (q − p) G_ab Δ∂_c u,  E_abc = pq Δ∂_a∂_b u Δ∂_c u.
func binaryMoments(d Density) []expr.Expr {
	roots, y := slices.Concat([]expr.Expr{d.Log}, d.First, d.Second), []string{predictor.Response(0)}
	no, yes := graph.Bind(roots, y, []float64{0}), graph.Bind(roots, y, []float64{1})
	gap := make([]expr.Expr, len(roots))
	for i := range gap {
		gap[i] = yes[i].Sub(no[i])
	}
	p, q := expr.Call(op.Logistic, gap[0]), expr.Call(op.Logistic, gap[0].Neg())
	moments := []expr.Expr{no[0].Add(expr.Call(op.Softplus, gap[0]))}
	for i := 1; i < len(roots); i++ {
		moments = append(moments, q.Mul(no[i]).Add(p.Mul(yes[i])))
	}
	var g, t, e []expr.Expr
	variance := expr.Call("max", p.Mul(q), expr.Const(leastChance))
	scores := gap[1 : 1+len(d.First)]
	for a, first := range scores {
		for b, second := range scores {
			g = append(g, variance.Mul(first.Mul(second)))
			for _, third := range scores {
				t = append(t, g[len(g)-1].Mul(third).Mul(q.Sub(p)))
				e = append(e, variance.Mul(gap[1+len(scores)*(a+1)+b]).Mul(third))
			}
		}
		// Far enough out, the score of a certain row is itself lost.
		diagonal := a * (len(scores) + 1)
		floor := expr.Call(op.IfElse, expr.Call("<", p.Mul(q), expr.Const(leastChance)), expr.Const(leastChance), expr.Const(0))
		g[diagonal] = expr.Call("max", g[diagonal], floor)
	}
	return slices.Concat(moments, g, t, e)
}

// MetEdge reports whether some density was not finite on a part of its support.
func (p *Plan) MetEdge() bool { return p.edge.Load() }
