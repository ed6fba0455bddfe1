package expect

import (
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// ErrMovingSupport is the error for a perturbation that has no geometry, as its support depends on ω.
var ErrMovingSupport = errors.New("the support of the response moves with ω, so the perturbation has no metric")

// Shifts reports whether the log-density sees a bounded response only through y ± f(ω), in a way that
// carries the end of its support along. A law on the whole line that is merely truncated does not.
func Shifts(log expr.Expr, supports []model.Support, omegas []string) bool {
	for i, support := range supports {
		shifted, _ := onlyShift([]expr.Expr{log}, expr.Var(predictor.Response(i)))
		if support == model.Real || !shifted.Defined() || !graph.Uses(omegas, shifted) {
			continue
		}
		if support == model.Count || support == model.Binary || hasEnd(log, shifted) {
			return true
		}
	}
	return false
}

// hasEnd reports whether the log-density makes sense only on a half-line of the node x: it is linear in
// x, or takes a logarithm, a root or a reciprocal of something that is.
func hasEnd(log, x expr.Expr) bool {
	t := expr.Var(graph.Private("t"))
	log = graph.Replace([]expr.Expr{log}, map[expr.Expr]expr.Expr{x: t})[0]
	linear := lines([]expr.Expr{log}, t, graph.Dependent(graph.Among(t.Name()), log))
	return slices.Contains(linear, log) || slices.ContainsFunc(graph.Nodes(log), func(e expr.Expr) bool {
		switch args := e.Args(); e.Op() {
		case op.Log, op.Log1p, op.Sqrt:
			return slices.Contains(linear, args[0])
		case op.Div:
			return slices.Contains(linear, args[1])
		case op.Pow:
			power, fixed := args[1].Number()
			return slices.Contains(linear, args[0]) && !(fixed && power > 0 && power == math.Floor(power))
		}
		return false
	})
}

// CheckEdges returns [ErrMovingSupport] if, in one of a few rows, an edge at which the log-density
// stops being finite moves with ω. The cut expression takes every ω as shared.
func CheckEdges(s *predictor.Design, log expr.Expr, support model.Support, in predictor.Inputs) error {
	const probes = 8
	y, omega := expr.Var(predictor.Response(0)), in.Shared
	// The unused statistic keeps y from being shifted, which would hide a moving edge.
	f, err := newIntegrand(s, Density{Log: log, First: []expr.Expr{y}, Second: Zeros(1), Supports: []model.Support{support}})
	if err != nil {
		return err
	}
	program, err := s.Compile(f.keys)
	if err != nil {
		return err
	}
	q := newQuadrature(f, 1, support)
	for probe := range min(probes, s.Rows()) {
		row := probe * s.Rows() / min(probes, s.Rows())
		key := func(component int, step float64) (key []float64) {
			in.Shared = slices.Clone(omega)
			in.Shared[component] += step * max(math.Abs(omega[component]), 1)
			cursor := program.Open(&in)
			defer cursor.Close()
			for _, column := range cursor.Run(row, row+1) {
				key = append(key, column[0])
			}
			return key
		}
		if q.locate(key(0, 0)) != nil {
			continue
		}
		for _, edge := range q.edges() {
			for component := range omega {
				for _, step := range [2]float64{-1e-6, 1e-6} {
					q.logs.SetScalars(key(component, step))
					if dense.Finite(q.locator.at(edge.outside)) {
						return ErrMovingSupport
					}
				}
			}
		}
	}
	return nil
}

type edge struct {
	inside, outside float64 // of the support
}

// edges returns where the log-density stops being finite, other than by underflow.
func (q *quadrature) edges() []edge {
	l := &q.locator
	var found []edge
	for i := range len(l.xs) - 1 {
		e := edge{l.xs[i], l.xs[i+1]}
		if dense.Finite(l.heights[i]) == dense.Finite(l.heights[i+1]) {
			continue
		} else if dense.Finite(l.heights[i+1]) {
			e = edge{e.outside, e.inside}
		}
		for range 200 {
			middle := (e.inside + e.outside) / 2
			if l.counts {
				middle = math.Floor(middle)
			}
			if math.Abs(e.inside-e.outside) < 1e-12*l.peaks[0].scale || middle == e.inside || middle == e.outside {
				break
			} else if dense.Finite(l.at(middle)) {
				e.inside = middle
			} else {
				e.outside = middle
			}
		}
		if l.at(e.inside) > l.peaks[0].height-2*farTail {
			found = append(found, e)
		}
	}
	return found
}
