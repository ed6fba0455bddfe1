package expect

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
)

// integrand is a density and its statistics as functions of variables x on the whole real line (or
// of counts), and of as few other numbers, the keys, as the graph allows.
type integrand struct {
	keys    []expr.Expr // those that vary between rows come first
	varying int         // how many keys vary between rows
	rough   []bool      // for each key: the moments need not be smooth in it, so it cannot be interpolated in

	log, all  *tape.Program // the log-density; that and the statistics
	landmarks *tape.Program // the upper bound of a count, and then points where x may matter
	kinks     int           // how many of those points, at the front, are kinks
	response  []expr.Expr   // y in terms of x and the data
}

func responseNames(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = predictor.Response(i)
	}
	return names
}

func newIntegrand(s *predictor.Design, d Density) (*integrand, error) {
	names := responseNames(len(d.Supports))
	roots := slices.Concat([]expr.Expr{d.Log}, d.First, d.Second)
	f := &integrand{response: graph.Variables(names)}
	extras := []expr.Expr{cmp.Or(d.Trials, expr.Const(1).Div(expr.Const(0)))}
	if d.Sampler != nil {
		extras = append(extras, d.Sampler.Inputs...)
	} else {
		for i, support := range d.Supports {
			roots, f.response[i] = unbound(roots, expr.Var(names[i]), support)
		}
	}
	count := len(roots)
	roots = f.findKeys(s, append(roots, extras...), names)
	f.findRough(roots, roots[count])
	points := roots[count:]
	if d.Sampler == nil && len(names) == 1 {
		kinks := zeros(graph.Kinks(roots[:count]...), names[0])
		f.kinks, points = len(kinks), slices.Concat(points, kinks, zeros(roots[:1], names[0]))
	}
	keys := make([]string, len(f.keys))
	for i := range keys {
		keys[i] = keyName(i)
	}
	var errs [3]error
	f.log, errs[0] = tape.Compile(roots[:1], names, keys)
	f.all, errs[1] = tape.Compile(roots[:count], names, keys)
	f.landmarks, errs[2] = tape.Compile(points, nil, keys)
	return f, cmp.Or(errs[:]...)
}

func keyName(i int) string { return graph.Private("key" + strconv.Itoa(i)) }

// unbound changes a continuous variable to one on the whole line, symbolically, so that log y and
// log(1 − y) stay exact where y itself would round to an end of its range. If the variable then appears
// only with some shift, the shift is dropped: it cannot change an expectation.
// The change is y = eˣ on a half-line and y = logistic(x) on (0, 1), and the log-density gains log dy/dx.
func unbound(roots []expr.Expr, x expr.Expr, support model.Support) ([]expr.Expr, expr.Expr) {
	y, logJacobian := x, expr.Const(0)
	switch support {
	case model.Count, model.Binary:
		return roots, x
	case model.Positive:
		y, logJacobian = expr.Exp(x), x
	case model.Unit:
		y = expr.Call(op.Logistic, x)
		logJacobian = expr.Log(y).Add(expr.Log(expr.Const(1).Sub(y)))
	}
	roots = graph.Replace(roots, map[expr.Expr]expr.Expr{x: y})
	roots[0] = addCancelling(roots[0], logJacobian)
	for {
		shifted, inverse := onlyShift(roots, x)
		if !shifted.Defined() {
			return roots, y
		}
		roots, y = graph.Replace(roots, map[expr.Expr]expr.Expr{shifted: x}), y.With(x.Name(), inverse)
	}
}

// addCancelling returns sum + term. If the sum subtracts that term, as the log-density of a scale family
// does log y, both are left out.
func addCancelling(sum, term expr.Expr) expr.Expr {
	var later []expr.Expr // the operations after the one in question, last first
	for e := sum; e.Op() == op.Add || e.Op() == op.Sub; e = e.Args()[0] {
		if e.Op() == op.Add || e.Args()[1] != term {
			later = append(later, e)
			continue
		}
		rest := e.Args()[0]
		for _, step := range slices.Backward(later) {
			rest = expr.Call(step.Op(), rest, step.Args()[1])
		}
		return rest
	}
	return sum.Add(term)
}

// onlyShift returns the node ±x ± shift if x appears nowhere else, with the inverse of that map.
func onlyShift(roots []expr.Expr, x expr.Expr) (shifted, inverse expr.Expr) {
	for _, e := range graph.Nodes(roots...) {
		if slices.Contains(e.Args(), x) {
			if shifted.Defined() {
				return expr.Expr{}, expr.Expr{}
			}
			shifted = e
		}
	}
	if !shifted.Defined() || slices.Contains(roots, x) || shifted.Op() != op.Add && shifted.Op() != op.Sub {
		return expr.Expr{}, expr.Expr{}
	}
	first := shifted.Args()[0] == x
	shift := shifted.Args()[0]
	if first {
		shift = shifted.Args()[1]
	}
	switch {
	case slices.ContainsFunc(shift.Vars(), predictor.IsResponse):
		return expr.Expr{}, expr.Expr{}
	case shifted.Op() == op.Add:
		return shifted, x.Sub(shift)
	case first:
		return shifted, x.Add(shift)
	}
	return shifted, shift.Sub(x)
}

// findKeys replaces all that does not depend on the response by functions of the keys.
func (f *integrand) findKeys(s *predictor.Design, roots []expr.Expr, responses []string) []expr.Expr {
	done := slices.Clone(responses)
	for _, chosen := range []func(string) bool{s.Varies, func(string) bool { return true }} {
		keys := narrowestCut(roots, graph.Among(done...), chosen)
		replacements := map[expr.Expr]expr.Expr{}
		for _, key := range keys {
			name := keyName(len(f.keys))
			replacements[key], f.keys, done = expr.Var(name), append(f.keys, key), append(done, name)
		}
		roots, f.varying = graph.Replace(roots, replacements), len(f.keys)-len(keys)
	}
	return roots
}

// findRough marks the keys that move a kink, a branch or the largest count.
func (f *integrand) findRough(roots []expr.Expr, largestCount expr.Expr) {
	switches := append(graph.Kinks(roots...), largestCount)
	for _, e := range graph.Nodes(roots...) {
		if e.Op() == op.IfElse {
			switches = append(switches, e.Args()[0])
		}
	}
	used := graph.Vars(switches...)
	for i := range f.keys {
		f.rough = append(f.rough, slices.Contains(used, keyName(i)))
	}
}

// narrowestCut returns few nodes through which the chosen variables reach the rest of the graph. It
// starts from the largest subgraphs that are free of the fixed variables, and opens them from the top.
func narrowestCut(roots []expr.Expr, fixed, chosen func(string) bool) []expr.Expr {
	tied := graph.Dependent(fixed, roots...)
	carries := graph.Dependent(func(name string) bool { return !fixed(name) && chosen(name) }, roots...)
	var cut []expr.Expr
	include := func(candidates []expr.Expr) {
		for _, e := range candidates {
			if carries[e] && !tied[e] && !slices.Contains(cut, e) {
				cut = append(cut, e)
			}
		}
	}
	include(roots)
	nodes := graph.Nodes(roots...)
	for _, e := range nodes {
		if tied[e] {
			include(e.Args())
		}
	}
	best, source := slices.Clone(cut), sources(nodes, carries)
	for _, e := range slices.Backward(nodes) {
		at := slices.Index(cut, e)
		if at < 0 || !smooth(e) {
			continue
		}
		cut = slices.Delete(cut, at, at+1)
		include(e.Args())
		if len(cut) < len(best) {
			best = slices.Clone(cut)
		}
		if len(best) > chebyshev.MostDims {
			best = fewerSources(best, cut, source)
		}
	}
	return best
}

// smooth reports whether a node is an operation that may be opened.
func smooth(e expr.Expr) bool {
	row := op.Lookup(e.Op())
	return row != nil && !row.Kinked && row.Name != op.IfElse
}

// sources returns, for each node that carries a chosen variable, the deepest node of which alone it is a
// smooth function.
func sources(nodes []expr.Expr, carries map[expr.Expr]bool) map[expr.Expr]expr.Expr {
	source := map[expr.Expr]expr.Expr{}
	for _, e := range nodes {
		if !carries[e] {
			continue
		}
		var below []expr.Expr
		for _, arg := range e.Args() {
			if carries[arg] {
				below = append(below, source[arg])
			}
		}
		source[e] = e
		if smooth(e) && len(slices.Compact(below)) == 1 {
			source[e] = below[0]
		}
	}
	return source
}

// fewerSources returns the sources of a cut if they are fewer than best, and otherwise best.
func fewerSources(best, cut []expr.Expr, source map[expr.Expr]expr.Expr) []expr.Expr {
	var distinct []expr.Expr
	for _, e := range cut {
		if !slices.Contains(distinct, source[e]) {
			distinct = append(distinct, source[e])
		}
		if len(distinct) == len(best) {
			return best
		}
	}
	return distinct
}

// zeros returns the x at which each largest part of the graph that is linear in x, or in the bounded
// variable behind x, is zero. A narrow peak or a kink is nearly always at one of them.
func zeros(roots []expr.Expr, name string) []expr.Expr {
	const most = 24
	x, t := expr.Var(name), expr.Var(graph.Private("t"))
	var points []expr.Expr
	var d diff.Differ
	for _, base := range [][2]expr.Expr{{x, t}, {expr.Exp(x), expr.Log(t)}, {expr.Call(op.Logistic, x), expr.Log(t).Sub(expr.Log(expr.Const(1).Sub(t)))}} {
		renamed := graph.Replace(roots, map[expr.Expr]expr.Expr{base[0]: t})
		for _, line := range lines(renamed, t, graph.Dependent(graph.Among(name, t.Name()), renamed...)) {
			point := base[1].With(t.Name(), line.With(t.Name(), expr.Const(0)).Neg().Div(d.By(line, t.Name())))
			if len(points) < most && !slices.Contains(points, point) {
				points = append(points, point)
			}
		}
	}
	return points
}

// lines returns the largest nodes that are affine in t, given the nodes that are not constant in it.
func lines(roots []expr.Expr, t expr.Expr, moving map[expr.Expr]bool) []expr.Expr {
	affine := map[expr.Expr]bool{t: true}
	var found []expr.Expr
	collect := func(candidates []expr.Expr) {
		for _, e := range candidates {
			if affine[e] {
				found = append(found, e)
			}
		}
	}
	for _, e := range graph.Nodes(roots...) {
		args := e.Args()
		switch e.Op() {
		case op.Neg:
			affine[e] = affine[args[0]]
		case op.Add, op.Sub:
			affine[e] = moving[e] && (affine[args[0]] || !moving[args[0]]) && (affine[args[1]] || !moving[args[1]])
		case op.Mul, op.Div:
			affine[e] = affine[args[0]] && !moving[args[1]] || e.Op() == op.Mul && affine[args[1]] && !moving[args[0]]
		}
		if !affine[e] {
			collect(args)
		}
	}
	collect(roots)
	return found
}
