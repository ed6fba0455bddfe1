package latent

import (
	"cmp"
	"math"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// negligible is the logarithm of the share of the mass at which a node is dropped. It leaves room for
// derivatives that grow in the tails.
const negligible = 60

// unseenTerm gives a row's outputs where a response is integrated out, by the cumulants of that response.
// It integrates over a variable on the whole line, so that log y and log(1 − y) stay exact.
type unseenTerm struct {
	support    model.Support
	bounds     *predictor.Program // where, lower and upper
	value, all *term              // free in the latents and that variable
}

// rowTerm returns the term for a shape of the rows' log-likelihood.
// An unseen response is y = eˣ if it is positive, logistic(x) if it lies in (0, 1), and else x. The
// log-density in x gains log dy/dx.
func (m *Model) rowTerm(s *shape) (*term, error) {
	free := latentNames(m.Dim)
	t, err := newTerm(m.design, s, free)
	if err != nil || !m.Unseen.Where.Defined() {
		return t, err
	}
	x := expr.Var(graph.Private("unseen"))
	y, logJacobian := x, expr.Const(0)
	switch m.Unseen.Support {
	case model.Positive:
		y, logJacobian = expr.Exp(x), x
	case model.Unit:
		y = expr.Call(op.Logistic, x)
		logJacobian = expr.Log(y).Add(expr.Log(expr.Const(1).Sub(y)))
	}
	all := *s
	all.outputs = graph.Replace(s.outputs, map[expr.Expr]expr.Expr{expr.Var(predictor.Response(m.Unseen.Response)): y})
	all.outputs[0] = all.outputs[0].Add(logJacobian)
	free = append(free, x.Name())
	infinity := expr.Const(1).Div(expr.Const(0))
	t.unseen = &unseenTerm{support: m.Unseen.Support}
	var errs [3]error
	t.unseen.bounds, errs[0] = m.design.Compile([]expr.Expr{m.Unseen.Where, cmp.Or(m.Unseen.Lower, infinity.Neg()), cmp.Or(m.Unseen.Upper, infinity)})
	t.unseen.value, errs[1] = newTerm(m.design, &shape{outputs: all.outputs[:1]}, free)
	t.unseen.all, errs[2] = newTerm(m.design, &all, free)
	return t, cmp.Or(errs[:]...)
}

// unseenSheet runs an unseenTerm on one goroutine.
type unseenSheet struct {
	*unseenTerm
	ranges          table
	values, outputs *sheet
	line            line
	halvings        int
	mostNodes       int

	cells  []unseenCell
	points []float64 // the latents of each

	row            int
	point          []float64
	nodes          [][]float64
	p, tilt, spare []float64
}

type unseenCell struct {
	cell, row int
}

func (t *unseenTerm) newSheet() *unseenSheet {
	s := &unseenSheet{unseenTerm: t, values: t.value.newSheet(), outputs: t.all.newSheet()}
	s.line.log = func(heights, xs []float64) {
		s.evaluate(s.values, xs)
		copy(heights, s.values.out[0])
	}
	return s
}

func (s *unseenSheet) load(in *predictor.Inputs, p piece) {
	s.ranges.load(s.bounds, in, p)
	s.values.load(in, p)
	s.outputs.load(in, p)
}

func (s *unseenSheet) noteNodes(cell, row int, nodes [][]float64, n int) {
	if s.ranges.at(0, row) == 0 {
		return
	}
	for k := range n {
		s.cells = append(s.cells, unseenCell{cell + k, row})
		for _, column := range nodes {
			s.points = append(s.points, column[k])
		}
	}
}

func (s *unseenSheet) noteRows(cell, lo, hi int, point []float64) {
	for row := lo; row < hi; row++ {
		if s.ranges.at(0, row) != 0 {
			s.cells, s.points = append(s.cells, unseenCell{cell + row - lo, row}), append(s.points, point...)
		}
	}
}

func (s *unseenSheet) evaluate(on *sheet, xs []float64) {
	s.nodes = resized(s.nodes, len(s.point)+1, len(xs))
	for a, value := range s.point {
		kernel.Fill(s.nodes[a], value)
	}
	copy(s.nodes[len(s.point)], xs)
	on.evaluate(s.row, s.row+1, s.nodes, len(xs))
}

// integrate overwrites the outputs of the cells that were noted. They are NaN where there is no integral.
func (s *unseenSheet) integrate(out [][]float64) {
	dim := s.all.free - 1
	for i, c := range s.cells {
		s.row, s.point = c.row, s.points[i*dim:][:dim]
		if s.makeRule() {
			s.cumulants(out, c.cell)
			continue
		}
		for _, column := range out {
			column[c.cell] = math.NaN()
		}
	}
	s.cells, s.points = s.cells[:0], s.points[:0]
}

// makeRule lays the rule in x for lower < y ≤ upper, within the support, and reports whether there is one.
func (s *unseenSheet) makeRule() bool {
	lo, hi := s.ranges.at(1, s.row), s.ranges.at(2, s.row)
	if !(lo < hi) {
		return false
	}
	logit := func(y float64) float64 { return math.Log(max(y, 0)) - math.Log1p(-min(y, 1)) }
	var ok bool
	switch s.support {
	case model.Binary:
		ok = s.line.sum(max(math.Floor(lo)+1, 0), min(math.Floor(hi), 1))
	case model.Count:
		ok = s.line.sum(max(math.Floor(lo)+1, 0), math.Floor(hi))
	case model.Positive:
		ok = s.line.integrate(math.Log(max(lo, 0)), math.Log(max(hi, 0)), s.halvings)
	case model.Unit:
		ok = s.line.integrate(logit(lo), logit(hi), s.halvings)
	default:
		ok = s.line.integrate(lo, hi, s.halvings)
	}
	if ok {
		s.line.prune(negligible)
		s.mostNodes = max(s.mostNodes, len(s.line.x))
	}
	return ok && len(s.line.x) > 0
}

// cumulants sets one cell by the formulas of the package's comment.
func (s *unseenSheet) cumulants(out [][]float64, cell int) {
	n, log, t := len(s.line.x), &s.all.log, &s.all.averaged
	s.p, s.tilt, s.spare = sized(s.p, n), sized(s.tilt, n), sized(s.spare, n)
	kernel.Add(s.p, s.line.height, s.line.logWeight)
	out[log.value][cell] = normalise(s.p, nil)
	if len(out) == 1 {
		return
	}
	s.evaluate(s.outputs, s.line.x)
	at := s.outputs.out
	triple := func(weight []float64, a, b int) float64 {
		kernel.Mul(s.spare, weight, at[a])
		return kernel.Dot(s.spare, at[b])
	}
	for _, first := range log.first {
		out[first][cell] = centre(at[first], s.p)
	}
	for i, pair := range s.all.pairs {
		out[log.second[i]][cell] = kernel.Dot(s.p, at[log.second[i]]) + triple(s.p, log.first[pair[0]], log.first[pair[1]])
	}
	if t.value == absent {
		return
	}
	out[t.value][cell] = centre(at[t.value], s.p)
	kernel.Mul(s.tilt, s.p, at[t.value])
	for a, first := range t.first {
		out[first][cell] = centre(at[first], s.p) + kernel.Dot(s.tilt, at[log.first[a]])
	}
	for i, pair := range s.all.pairs {
		a, b := pair[0], pair[1]
		out[t.second[i]][cell] = kernel.Dot(s.p, at[t.second[i]]) + kernel.Dot(s.tilt, at[log.second[i]]) +
			triple(s.p, t.first[a], log.first[b]) + triple(s.p, t.first[b], log.first[a]) + triple(s.tilt, log.first[a], log.first[b])
	}
}

// centre takes the mean under p from the values, and returns it.
func centre(values, p []float64) float64 {
	mean := kernel.Dot(p, values)
	kernel.AddScalar(values, values, -mean)
	return mean
}

// normalise turns the logarithms of masses into shares of their sum, and returns the logarithm of that.
// A NaN counts as no mass. The masses have these signs, if any are given.
func normalise(p, signs []float64) float64 {
	_, top := kernel.MinMax(p)
	if math.IsNaN(top) {
		for k, value := range p {
			if math.IsNaN(value) {
				p[k] = math.Inf(-1)
			}
		}
		_, top = kernel.MinMax(p)
	}
	kernel.AddScalar(p, p, -top)
	kernel.Exp(p, p)
	if signs != nil {
		kernel.Mul(p, p, signs)
	}
	mass := kernel.Sum(p)
	kernel.MulScalar(p, p, 1/mass)
	return top + math.Log(mass)
}
