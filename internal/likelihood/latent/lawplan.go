package latent

import (
	"cmp"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// lawPlan is a law compiled at ω⁰, or for any ω.
//
// Package expect takes a row's moments at a cell, which is the row at one value of the latents. It sees a
// batch of cells as data of its own, in which the latents and the row's variables are all columns.
type lawPlan struct {
	*law
	search *search
	scores *term // the prior, with its derivatives in ω
	exact  bool  // the prior is normal and they are quadratic, so the lowest rung gives its moments
	curved bool  // E is not structurally zero
	tilted bool  // the prior has a score

	moments        *expect.Plan       // nil if the rows have no score
	batchSize      int                // in cells
	variables      *predictor.Program // a row's: those that vary, the others, and its frequency
	varying, fixed int
	// The rules over a row's latents. There are none if its moments are free of them. If loadings is not
	// nil, they enter only through the combination with these coefficients, and the rules are for that.
	rungs        ladder
	loadings     *predictor.Program
	loadingsVary bool

	// probe, if not nil, is this plan with small batches. It is there if the rows are many and their means
	// depend on one number alone, such as the linear predictor, so that they can be interpolated.
	probe *lawPlan

	workers sync.Pool
}

// cells is the data of a batch.
type cells struct {
	predictor.NoData
	count int
}

func (c cells) Rows() int { return c.count }

func (l *law) newPlan(moved bool) (*lawPlan, error) {
	const smallest, manyRows = 512, 2000
	p, err := l.compilePlan(moved, max(smallest, min(32*l.design.Rows(), 1<<14, 1<<20/max(tensorsSize(l.names), 1))))
	if err == nil && l.design.Rows() >= manyRows && p.rungs != nil && p.varying == 1 && p.scores.varying == 0 && !p.loadingsVary {
		p.probe, err = l.compilePlan(moved, smallest)
	}
	return p, err
}

func (l *law) compilePlan(moved bool, batchSize int) (*lawPlan, error) {
	p := &lawPlan{law: l, batchSize: batchSize}
	var err error
	if p.search, err = l.searches.Get(moved, l.newSearch); err != nil {
		return nil, err
	}
	s, err := l.shapeFor(likelihood.Request{Omega: true, AtOmega: moved}, l.Prior, expr.Expr{}, true)
	if err != nil {
		return nil, err
	}
	latents := latentNames(l.Dim)
	if p.scores, err = newTerm(l.design, s, latents); err != nil {
		return nil, err
	}
	p.exact = quadratic(latents, s.outputs...)
	p.tilted, p.curved = anyNonZero(s.outputs[1:1+l.names]), anyNonZero(s.outputs[1+l.names:])

	var d diff.Differ
	jet, err := l.fix(moved, likelihood.Jet(&d, l.row.Log, l.omegas.Names(), 2)...)
	if err != nil || !anyNonZero(jet[1:]) {
		return p, cmp.Or(err, d.Err())
	}
	p.curved = p.curved || p.tilted || anyNonZero(jet[1+l.names:])
	if err := cmp.Or(d.Err(), p.compileRows(jet, moved)); err != nil || !p.moments.Uses(latents) {
		return p, err
	}
	p.rungs = l.ladder
	if l.Dim > 1 && quadratic(latents, s.outputs[:1+l.names]...) {
		if loadings := combination(latents, jet); loadings != nil {
			p.rungs = newLadder(1, l.design.Rows())
			p.loadingsVary = slices.ContainsFunc(graph.Vars(loadings...), l.design.Varies)
			p.loadings, err = l.design.Compile(loadings)
		}
	}
	return p, err
}

func (p *lawPlan) compileRows(jet []expr.Expr, moved bool) error {
	roots := append(slices.Clone(jet), cmp.Or(p.row.Trials, expr.Const(0)))
	sampler := p.row.Sampler
	if moved && !p.row.SamplerMoves {
		sampler = nil
	}
	if sampler != nil {
		inputs, err := p.fix(moved, sampler.Inputs...)
		if err != nil {
			return err
		}
		roots = append(roots, inputs...)
	}
	roots = p.gatherEffects(roots)
	var varying, fixed []expr.Expr
	renamed := map[expr.Expr]expr.Expr{}
	for _, name := range graph.Vars(roots...) {
		switch v := expr.Var(name); {
		case predictor.IsLatent(name) || predictor.IsResponse(name):
		case p.design.Varies(name):
			renamed[v], varying = expr.Var(predictor.Latent(p.Dim+len(varying))), append(varying, v)
		default:
			renamed[v], fixed = expr.Var(predictor.Shared(len(fixed))), append(fixed, v)
		}
	}
	roots = graph.Replace(roots, renamed)
	density := expect.Density{Log: roots[0], First: roots[1 : 1+p.names], Second: roots[1+p.names : len(jet)], Supports: p.row.Supports, Levels: p.row.Levels}
	if p.row.Trials.Defined() {
		density.Trials = roots[len(jet)]
	}
	if sampler != nil {
		density.Sampler = &expect.Sampler{Uniforms: sampler.Uniforms, Inputs: roots[len(jet)+1:], At: sampler.At}
	}
	p.varying, p.fixed = len(varying), len(fixed)
	var errs [2]error
	p.moments, errs[0] = expect.New(predictor.New(cells{count: p.batchSize}, 0), density, p.row.Options)
	p.variables, errs[1] = p.design.Compile(slices.Concat(varying, fixed, []expr.Expr{cmp.Or(p.row.Frequency, expr.Const(1))}))
	return cmp.Or(errs[:]...)
}
