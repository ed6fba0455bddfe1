package laplace

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// field is a vector or a matrix over all effects, of which each row reads its own entries.
type field int

const (
	mode        field = iota // u
	adjoint                  // v
	inverse                  // S
	modeRate                 // u̇, along a direction of θ or ω
	adjointRate              // v̇
	inverseRate              // Ṡ
	fieldCount
)

// name returns the variable for a row's j-th entry of a field.
func (f field) name(j int) string {
	if f == mode {
		return predictor.Latent(j)
	}
	return graph.Private("field" + strconv.Itoa(int(f)) + "." + strconv.Itoa(j))
}

// rateOf returns the variable for the rate at which a channel or an ω moves.
func rateOf(name string) string { return name + "'" }

var (
	zero     = expr.Const(0)
	combined = graph.Private("combined") // the linear combination through which all latents enter
	distance = graph.Private("distance") // along a direction
)

// row holds the graphs of one row. Where the latents enter through one linear combination, the graphs
// are in a variable that stands for it, so the family is differentiated once for each order and not
// once for each tuple of latents.
type row struct {
	*Model
	atNull      bool
	differ      diff.Differ
	err         error
	combination expr.Expr // zero if there is none
	channels    []*predictor.Channel

	seen      expr.Expr   // f
	score     []expr.Expr // f_u
	curvature []expr.Expr // −f_uu, by pair
	quadratic bool

	// For a summand s the Lagrangian is ψ = s + vᵀf_u alone, with v = S·Σs_u.
	summand         expr.Expr
	load            []expr.Expr // v = S·Σload
	psi, lagrangian expr.Expr
}

func (m *Model) newRow(r likelihood.Request) (*row, error) {
	roots := []expr.Expr{m.spec.Seen, cmp.Or(r.Summand, zero)}
	if !r.AtOmega && !r.Omega && !r.Mixed {
		roots = m.spec.Omegas.AtNull(roots...)
	}
	roots, err := m.spec.Design.Cut(roots...)
	if err != nil {
		return nil, err
	}
	w := &row{Model: m, atNull: !r.AtOmega, channels: m.spec.Design.Channels(roots...)}
	kinked := usesLatents(graph.Kinks(roots[0])...)
	w.combination, roots = combine(roots)
	w.seen = roots[0]
	w.score = w.byLatents(w.seen)
	for _, pair := range m.effects.pairs {
		w.curvature = append(w.curvature, w.by(w.score[pair[0]], mode.name(pair[1])).Neg())
	}
	if kinked && allZero(w.curvature) {
		return nil, errors.New("the log-density has a corner and no curvature in the random effects, so Laplace's approximation does not apply")
	}
	w.quadratic = !kinked && !usesLatents(w.curvature...)
	if r.Summand.Defined() {
		w.summand = roots[1]
	}
	w.setLagrangian()
	return w, w.failure()
}

func (w *row) failure() error { return cmp.Or(w.err, w.differ.Err()) }

// setLagrangian sets ψ = S:f_uu/2 + vᵀf_u and m = f + ψ, or m = ψ = s + vᵀf_u for a summand s. The load is
// the derivative in u of ψ's first term. Where that is structurally zero, so is v, and its term is left out.
func (w *row) setLagrangian() {
	w.psi = w.summand
	if !w.summand.Defined() {
		w.psi = w.contract(inverse, w.curvature).Mul(expr.Const(-0.5))
	}
	w.load = w.byLatents(w.psi)
	if !allZero(w.load) {
		for j, score := range w.score {
			w.psi = w.psi.Add(expr.Var(adjoint.name(j)).Mul(score))
		}
	}
	w.lagrangian = w.psi
	if !w.summand.Defined() {
		w.lagrangian = w.seen.Add(w.psi)
	}
}

// contract returns the sum of the entrywise products of a matrix field and a symmetric matrix.
// That is A:B = Σⱼₖ AⱼₖBⱼₖ = tr(AB). Both are given by their lower triangles, in the order of [packed].
func (w *row) contract(f field, matrix []expr.Expr) expr.Expr {
	sum := zero
	for at, pair := range w.effects.pairs {
		term := expr.Var(f.name(at)).Mul(matrix[at])
		if pair[0] != pair[1] {
			term = expr.Const(2).Mul(term)
		}
		sum = sum.Add(term)
	}
	return sum
}

// by returns the derivative of e in a variable, directly and through the combination.
func (w *row) by(e expr.Expr, name string) expr.Expr {
	direct, slope := w.differ.By(e, name), w.differ.By(w.combination, name)
	if graph.IsZero(slope) {
		return direct
	}
	return direct.Add(w.differ.By(e, combined).Mul(slope))
}

func (w *row) byLatents(e expr.Expr) []expr.Expr {
	slopes := make([]expr.Expr, len(w.effects.index))
	for j := range slopes {
		slopes[j] = w.by(e, mode.name(j))
	}
	return slopes
}

// rates gives the rate at which each of some variables moves.
type rates map[string]expr.Expr

// follow makes the entries of a field move at the rates in another.
func (r rates) follow(f, rate field, entries int) {
	for j := range entries {
		r[f.name(j)] = expr.Var(rate.name(j))
	}
}

// along returns the derivatives of the roots as the variables move at these rates.
// Each is the derivative of e(x + t·ẋ) in t, at t = 0.
func (w *row) along(r rates, roots ...expr.Expr) []expr.Expr {
	moved := map[expr.Expr]expr.Expr{}
	move := func(name string, rate expr.Expr) {
		moved[expr.Var(name)] = expr.Var(name).Add(expr.Var(distance).Mul(rate))
	}
	derive := func(roots ...expr.Expr) []expr.Expr {
		var d diff.Differ
		slopes := graph.Replace(roots, moved)
		for i, e := range slopes {
			slopes[i] = d.By(e, distance)
		}
		w.err = cmp.Or(w.err, d.Err())
		return graph.Bind(slopes, []string{distance}, []float64{0})
	}
	for name, rate := range r {
		move(name, rate)
	}
	move(combined, derive(w.combination)[0])
	return derive(roots...)
}

// finished returns the roots in the variables that a pass can read.
func (w *row) finished(roots []expr.Expr) []expr.Expr {
	roots = graph.Replace(roots, map[expr.Expr]expr.Expr{expr.Var(combined): w.combination})
	if w.atNull {
		return w.spec.Omegas.AtNull(roots...)
	}
	return roots
}

// combine looks for a node that is affine in the latents and through which alone the roots depend on
// them. It returns the node, and the roots with a variable in its place; or zero and the roots.
func combine(roots []expr.Expr) (expr.Expr, []expr.Expr) {
	random, affine := graph.Dependent(predictor.IsLatent, roots...), map[expr.Expr]bool{}
	for _, e := range graph.Nodes(roots...) {
		if !random[e] || !isAffine(e, random, affine) {
			continue
		}
		affine[e] = true
		rest := graph.Replace(roots, map[expr.Expr]expr.Expr{e: expr.Var(combined)})
		if !slices.ContainsFunc(graph.Vars(rest...), predictor.IsLatent) {
			return e, rest
		}
	}
	return zero, roots
}

// isAffine reports whether a node that depends on the latents is affine in them, given its arguments.
func isAffine(e expr.Expr, random, affine map[expr.Expr]bool) bool {
	args := e.Args()
	if slices.ContainsFunc(args, func(arg expr.Expr) bool { return random[arg] && !affine[arg] }) {
		return false
	}
	switch e.Op() {
	case op.Add, op.Sub, op.Neg:
		return true
	case op.Mul:
		return !random[args[0]] || !random[args[1]]
	case op.Div:
		return !random[args[1]]
	}
	return e.Name() != ""
}

func usesLatents(roots ...expr.Expr) bool {
	return slices.ContainsFunc(graph.Vars(roots...), func(name string) bool { return name == combined || predictor.IsLatent(name) })
}

func allZero(roots []expr.Expr) bool {
	return !slices.ContainsFunc(roots, func(e expr.Expr) bool { return !graph.IsZero(e) })
}
