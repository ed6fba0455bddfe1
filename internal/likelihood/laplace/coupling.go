package laplace

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// omegaPasses give ∂²L/∂ω². Its blocks are m_ωω at fixed u, S and v, and the coupling is the rest.
//
// A row's ω pushes the mode by Sb, with b = f_uω, and changes H directly by C = −f_uuω. So
//
//	diagonal = bᵀSb + tr(SCSC)/2 + 2bᵀSψ_uω + Σⱼ bⱼ(bᵀv̇ − C:Ṡ),
//
// where v̇ and Ṡ are the rates under a unit push on the row's j-th effect. A summand has only the last two
// terms, without Ṡ. The sum vanishes for a normal response; otherwise it takes a tangent for each effect.
type omegaPasses struct {
	blocks *pass    // m_ωω, by rows over the names of ω
	moving *tangent // along a direction of ω
	own    *pass    // the first three terms, for each local ω
	pushed *tangent // its gradient is the terms of the sum, by latent and local ω; nil if they vanish
	round  []int32  // in which each effect is pushed
	rounds int
}

func (w *row) compileOmega() (*omegaPasses, error) {
	names, o := w.spec.Omegas.Names(), new(omegaPasses)
	var second, own []expr.Expr
	for a, name := range names {
		for b := range names {
			second = append(second, w.by(w.by(w.lagrangian, names[min(a, b)]), names[max(a, b)]))
		}
		if a < w.layout.Local {
			own = append(own, w.ownTerms(name))
		}
	}
	o.blocks, o.own = w.compile(second...), w.compile(own...)
	o.moving = w.newTangent(names, w.gradient(false, true), false)
	pushed := w.newTangent(nil, nil, false)
	pushed.gradient = w.compile(w.pushedTerms(pushed)...)
	if pushed.gradient == nil {
		return o, nil
	}
	o.pushed = pushed
	o.round, o.rounds = w.effects.rounds()
	return o, w.afford(o.rounds)
}

// afford returns an error if this many tangents would take too long.
func (m *Model) afford(tangents int) error {
	const productsInRow = 8 // for each pair of its latents
	each := m.effects.Work() + productsInRow*len(m.effects.pairs)*m.spec.Design.Rows()
	if err := limit.CoupledProducts.Check(tangents * each / 1e6); err != nil {
		return fmt.Errorf("this objective needs %d passes over the rows, %w; the likelihood displacement needs none of them", tangents, err)
	}
	return nil
}

func (w *row) byOmega(roots []expr.Expr, name string) []expr.Expr {
	slopes := make([]expr.Expr, len(roots))
	for i, e := range roots {
		slopes[i] = w.by(e, name)
	}
	return slopes
}

// packed returns the place of a pair of latents.
// The lower triangle is stored by rows: (0,0), (1,0), (1,1), (2,0), ….
func packed(j, k int) int { return max(j, k)*(max(j, k)+1)/2 + min(j, k) }

// ownTerms returns bᵀSb + tr(SCSC)/2 + 2bᵀSψ_uω for one local ω, or the last term alone for a summand.
// The notation is that of [omegaPasses].
func (w *row) ownTerms(name string) expr.Expr {
	b, c, pull := w.byOmega(w.score, name), w.byOmega(w.curvature, name), w.byOmega(w.byLatents(w.psi), name)
	timesS := func(j int, x func(k int) expr.Expr) expr.Expr {
		sum := zero
		for k := range b {
			sum = sum.Add(expr.Var(inverse.name(packed(j, k))).Mul(x(k)))
		}
		return sum
	}
	sc := func(j, l int) expr.Expr { return timesS(j, func(k int) expr.Expr { return c[packed(k, l)] }) }
	sum := zero
	for j := range b {
		weight := expr.Const(2).Mul(pull[j])
		if !w.summand.Defined() {
			weight = weight.Add(b[j])
			for l := range b {
				sum = sum.Add(expr.Const(0.5).Mul(sc(j, l).Mul(sc(l, j))))
			}
		}
		sum = sum.Add(weight.Mul(timesS(j, func(k int) expr.Expr { return b[k] })))
	}
	return sum
}

// pushedTerms returns bⱼ(bᵀv̇ − C:Ṡ) of [omegaPasses] for latent j and local ω a, at j·local + a.
func (w *row) pushedTerms(t *tangent) []expr.Expr {
	local := w.layout.Local
	terms := make([]expr.Expr, len(w.score)*local)
	for a := range local {
		b, answer := w.byOmega(w.score, predictor.Local(a)), zero
		for j := 0; t.load != nil && j < len(b); j++ {
			answer = answer.Add(b[j].Mul(expr.Var(adjointRate.name(j))))
		}
		if t.curvature != nil {
			answer = answer.Sub(w.contract(inverseRate, w.byOmega(w.curvature, predictor.Local(a))))
		}
		for j := range b {
			terms[j*local+a] = b[j].Mul(answer)
		}
	}
	return terms
}

// rounds numbers the effects within each set that rows join. Pushes on different sets do not meet, so
// one tangent serves an effect of each.
func (e *effects) rounds() (round []int32, count int) {
	parent := make([]int32, e.Size())
	for k := range parent {
		parent[k] = int32(k)
	}
	root := func(k int32) int32 {
		for parent[k] != k {
			parent[k] = parent[parent[k]]
			k = parent[k]
		}
		return k
	}
	for _, index := range e.index[1:] {
		for i, k := range index {
			joined := root(e.index[0][i])
			parent[root(k)] = joined
		}
	}
	round, sizes := make([]int32, e.Size()), make([]int32, e.Size())
	for k := range round {
		set := root(int32(k))
		round[k] = sizes[set]
		sizes[set]++
		count = max(count, int(sizes[set]))
	}
	return round, count
}

// omegaBlocks returns m_ωω at fixed u, S and v. Row i's entry (a, b) is at (i·dim + a)·dim + b.
func (f *function) omegaBlocks(p *point) blocks.Tensor {
	if f.inOmega.blocks == nil {
		return blocks.Tensor{Layout: f.layout, Rank: 2}
	}
	t, dim, local := f.layout.NewTensor(2), f.layout.Dim(0), f.layout.Local
	f.inOmega.blocks.run(p, func(lo int, out [][]float64) {
		for ab, values := range out {
			if ab/dim >= local && ab%dim >= local {
				t.Data[ab] += kernel.Sum(values) // units add up, so the first can hold the total
				continue
			}
			for i, value := range values {
				t.Data[(lo+i)*dim*dim+ab] = value
			}
		}
	})
	return t
}

// coupling implements [blocks.Operator] and [blocks.Costly].
type coupling struct {
	*function
	at       *point
	diagonal func() []float64
}

func (f *function) newCoupling(p *point) blocks.Operator {
	if f.inOmega.moving.gradient == nil {
		return nil
	}
	c := &coupling{function: f, at: p}
	c.diagonal = sync.OnceValue(c.findDiagonal)
	return c
}

// Mul sets dst to Σ(m_ωu·u̇ + m_ωS:Ṡ + m_ωv·v̇), for the rates of a [tangent] along the direction x of ω.
func (c *coupling) Mul(dst, x []float64) {
	t, p := c.inOmega.moving, *c.at
	p.omegaRate = slices.Clone(x)
	clear(dst)
	t.follow(c.effects, &p, nil, func() { c.addGradient(t.gradient, &p, 0, nil, dst) })
}

func (c *coupling) Afford(products int) error { return c.afford(products) }

func (c *coupling) Diagonal() []float64 { return c.diagonal() }

// findDiagonal takes the formula of [omegaPasses] for each local ω, and a product for each shared one.
func (c *coupling) findDiagonal() []float64 {
	size, local := c.layout.Size(), c.layout.Local
	diagonal := make([]float64, size)
	c.inOmega.own.run(c.at, func(lo int, out [][]float64) {
		for a, values := range out {
			for i, value := range values {
				diagonal[(lo+i)*local+a] = value
			}
		}
	})
	if c.inOmega.pushed != nil {
		for _, terms := range c.pushEach() {
			kernel.Add(diagonal[:len(terms)], diagonal, terms)
		}
	}
	for at := c.layout.Locals(); at < size; at++ {
		column := make([]float64, size)
		column[at] = 1
		c.Mul(column, column)
		diagonal[at] = column[at]
	}
	return diagonal
}

// pushEach returns, for each latent, its term of the diagonal in each local ω.
func (c *coupling) pushEach() [][]float64 {
	e, o, local := c.effects, c.inOmega, c.layout.Local
	terms := make([][]float64, len(e.index))
	for j := range terms {
		terms[j] = make([]float64, c.layout.Locals())
	}
	_ = e.eachTangent(context.Background(), o.rounds, func(round int) { // only a context could stop it
		p, push := *c.at, e.vectors.zeros()
		defer e.vectors.put(push)
		for k, own := range o.round {
			if int(own) == round {
				push[k] = 1
			}
		}
		keep := func(lo int, out [][]float64) {
			for ja, values := range out {
				j, a := ja/local, ja%local
				for i, value := range values {
					if push[e.index[j][lo+i]] != 0 {
						terms[j][(lo+i)*local+a] = value
					}
				}
			}
		}
		o.pushed.follow(e, &p, push, func() { o.pushed.gradient.run(&p, keep) })
	})
	return terms
}
