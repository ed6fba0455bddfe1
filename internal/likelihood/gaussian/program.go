package gaussian

import (
	"cmp"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

type programKey struct {
	likelihood.Request
	density bool // of the normalised density, for expectations, and not of the criterion
}

// extent says what a quantity has a value for.
type extent int

const (
	eachCluster extent = iota
	eachRow
	eachPair // of rows j > k
)

// term is a derivative of a quantity. For a pair, other says which of its variables are of row k.
type term struct {
	output int
	other  [2]bool
	one    bool // it is the constant 1, as for a linear predictor
}

// quantity is an expression with its derivatives in the variables: the ω, and then the channels.
type quantity struct {
	extent
	value  int
	first  map[int][]term
	second map[[2]int][]term // a ≥ b
}

// family is the mean and the entries of the covariance: the diagonal and the pairs or, if the cluster
// is rotated, the variance and the lower triangle of Ψ.
type family struct {
	mean quantity
	cov  []quantity

	// By variable, for the inner loops.
	meanFirst []term
	covFirst  [][]part
	seconds   []curvature
}

// part is a term of one quantity of a family, where −1 stands for the mean.
type part struct {
	quantity int
	term
}

// curvature lists the terms of a family's second derivative in two variables.
type curvature struct {
	variables [2]int
	parts     []part
}

// program gives the quantities of clusters, and implements [likelihood.Function].
type program struct {
	*Model
	programKey
	omegas   int // variables that are ω
	channels []*predictor.Channel
	alike    bool // all clusters have the same directions

	plain, directional family // the mean and the covariance, and their derivatives along λ
	weight             quantity

	rows       *predictor.Program
	outputs    int
	pairs      *tape.Program
	pairInputs []term
	workers    sync.Pool
}

type compiler struct {
	*program
	differ      diff.Differ
	rowOutputs  []expr.Expr
	pairOutputs []expr.Expr
	err         error
}

// other names the copy of a variable that belongs to row k of a pair j > k.
func other(name string) string { return graph.Private("'" + name) }

func (m *Model) compile(key programKey) (*program, error) {
	c := &compiler{program: &program{Model: m, programKey: key}}
	if key.Omega || key.Mixed {
		c.omegas = len(m.Omegas.Names())
	}
	mean, cov, extents := m.Terms.Mean, []expr.Expr(nil), []extent(nil)
	if key.Summand.Defined() {
		mean = key.Summand
	} else {
		cov, extents = c.covariance()
	}
	c.plain.mean, c.directional.mean = c.quantity(mean, eachRow, m.Design.Cut)
	for i, e := range cov {
		if key.density {
			e = e.Div(m.Terms.Weight) // exp(Wℓ) is normal with covariance Σ/W
		}
		plain, directional := c.quantity(e, extents[i], m.Design.CutBare)
		c.plain.cov, c.directional.cov = append(c.plain.cov, plain), append(c.directional.cov, directional)
	}
	c.weight, _ = c.quantity(m.Terms.Weight, eachCluster, m.Design.CutBare)
	c.plain.index(c.omegas + len(c.channels))
	c.directional.index(c.omegas + len(c.channels))
	c.alike = (!m.PerRow || c.omegas == 0) && !slices.ContainsFunc(c.channels, func(c *predictor.Channel) bool { return len(c.Matrix.Indexed) > 0 })
	if err := cmp.Or(c.differ.Err(), c.err); err != nil {
		return nil, err
	}
	return c.program, c.link()
}

// covariance returns the entries of a [family]'s covariance. Unless the cluster is rotated they are, for
// variances v, times t, the correlation ρ and the random effects' covariates z,
//
//	Σⱼⱼ = vⱼ + zⱼᵀΨzⱼ,   Σⱼₖ = √(vⱼvₖ)·ρ(|tⱼ − tₖ|) + zⱼᵀΨzₖ,
//
// where an effect of a nested grouping counts in Σⱼₖ only if the two rows share its group.
func (c *compiler) covariance() ([]expr.Expr, []extent) {
	t := c.Terms
	if c.rotation != nil {
		entries := append([]expr.Expr{t.Variance}, c.effectCov()...)
		return entries, make([]extent, len(entries))
	}
	renamed := map[string]expr.Expr{}
	for _, name := range graph.Vars(append([]expr.Expr{t.Variance, t.Time}, t.Effects...)...) {
		if predictor.IsColumn(name) || c.PerRow && slices.Contains(c.Omegas.Names()[:len(c.Omegas.Local)], name) {
			renamed[name] = expr.Var(other(name))
		}
	}
	spread := t.Variance
	if theirs := spread.Subst(renamed); theirs != spread {
		spread = expr.Sqrt(spread).Mul(expr.Sqrt(theirs))
	}
	diagonal := t.Variance
	pair := spread.Mul(t.Correlation.With(Lag, expr.Call(op.Abs, t.Time.Sub(t.Time.Subst(renamed)))))
	for a, z := range t.Effects {
		for b, w := range t.Effects {
			shared := z.Mul(t.EffectCov[max(a, b)][min(a, b)])
			diagonal = diagonal.Add(shared.Mul(w))
			if a < len(c.Within) && c.Within[a].Defined() {
				shared = shared.Mul(expr.Call(op.Equal, c.Within[a], expr.Var(other(c.Within[a].Name()))))
			}
			pair = pair.Add(shared.Mul(w.Subst(renamed)))
		}
	}
	return []expr.Expr{diagonal, pair}, []extent{eachRow, eachPair}
}

// slot is a name under which a variable appears in an expression.
type slot struct {
	variable int
	other    bool
}

// quantity differentiates e in ω, fixes ω, cuts it, and then differentiates it in the channels.
func (c *compiler) quantity(e expr.Expr, r extent, cut func(...expr.Expr) ([]expr.Expr, error)) (plain, directional quantity) {
	var names, fixed []string
	var slots []slot
	var nulls []float64
	for a, name := range c.Omegas.Names() {
		for i, name := range [2]string{name, other(name)} {
			fixed, nulls = append(fixed, name), append(nulls, c.Omegas.Null(1)[a])
			if a < c.omegas && graph.Uses([]string{name}, e) {
				names, slots = append(names, name), append(slots, slot{a, i == 1})
			}
		}
	}
	jet := likelihood.Jet(&c.differ, e, names, 2)
	if !c.AtOmega {
		jet = graph.Bind(jet, fixed, nulls)
	}
	jet, err := cut(jet...)
	c.err = cmp.Or(c.err, err)
	if c.Directional {
		along := make([]expr.Expr, len(jet))
		for i := range jet {
			along[i] = likelihood.AlongLambda(&c.differ, c.Design, jet[i])
		}
		directional = c.expand(along, slots, r)
	}
	return c.expand(jet, slots, r), directional
}

func (c *compiler) output(e expr.Expr, r extent) int {
	outputs := &c.rowOutputs
	if r == eachPair {
		outputs = &c.pairOutputs
	}
	if !slices.Contains(*outputs, e) {
		*outputs = append(*outputs, e)
	}
	return slices.Index(*outputs, e)
}

func (c *compiler) variable(channel *predictor.Channel) int {
	if !slices.Contains(c.channels, channel) {
		c.channels = append(c.channels, channel)
	}
	return c.omegas + slices.Index(c.channels, channel)
}

func (c *compiler) expand(jet []expr.Expr, slots []slot, r extent) quantity {
	q := quantity{extent: r, value: c.output(jet[0], r), first: map[int][]term{}, second: map[[2]int][]term{}}
	first := func(e expr.Expr, a slot) {
		if !graph.IsZero(e) {
			q.first[a.variable] = append(q.first[a.variable], term{c.output(e, r), [2]bool{a.other}, e == expr.Const(1)})
		}
	}
	second := func(e expr.Expr, a, b slot) {
		if pair := [2]int{a.variable, b.variable}; !graph.IsZero(e) && a.variable >= b.variable {
			q.second[pair] = append(q.second[pair], term{output: c.output(e, r), other: [2]bool{a.other, b.other}})
		}
	}
	inTheta := func(e expr.Expr, do func(expr.Expr, slot)) {
		for _, channel := range c.Design.Channels(e) {
			if c.Theta || c.Mixed {
				do(c.differ.By(e, channel.Name), slot{variable: c.variable(channel)})
			}
		}
	}
	for i, a := range slots {
		first(jet[1+i], a)
		for j, b := range slots {
			second(jet[1+len(slots)*(i+1)+j], a, b)
		}
		inTheta(jet[1+i], func(e expr.Expr, b slot) { second(e, b, a) })
	}
	inTheta(jet[0], func(e expr.Expr, a slot) {
		first(e, a)
		if c.Theta && !c.density {
			inTheta(e, func(e expr.Expr, b slot) { second(e, a, b) })
		}
	})
	return q
}

func (f *family) index(variables int) {
	f.meanFirst, f.covFirst = make([]term, variables), make([][]part, variables)
	for a := range variables {
		f.meanFirst[a].output = -1
		if len(f.mean.first[a]) > 0 {
			f.meanFirst[a] = f.mean.first[a][0]
		}
		for i, q := range f.cov {
			for _, t := range q.first[a] {
				f.covFirst[a] = append(f.covFirst[a], part{i, t})
			}
		}
		for b := range a + 1 {
			c := curvature{variables: [2]int{a, b}}
			for i, q := range append([]quantity{f.mean}, f.cov...) {
				for _, t := range q.second[c.variables] {
					c.parts = append(c.parts, part{i - 1, t})
				}
			}
			if c.parts != nil {
				f.seconds = append(f.seconds, c)
			}
		}
	}
}

// link compiles the tapes. The rows' tape also passes on the variables that the pairs' tape reads.
func (c *compiler) link() (err error) {
	names := graph.Vars(c.pairOutputs...)
	for _, name := range names {
		own, isOther := name, len(name) > 2 && name[:2] == other("")
		if isOther {
			own = name[2:]
		}
		c.pairInputs = append(c.pairInputs, term{output: c.output(expr.Var(own), eachRow), other: [2]bool{isOther}})
	}
	c.pairs, err = tape.Compile(c.pairOutputs, names, nil)
	if err != nil {
		return err
	}
	c.outputs = len(c.rowOutputs)
	c.rows, err = c.Design.Compile(c.rowOutputs)
	return err
}
