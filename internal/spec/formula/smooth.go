package formula

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
)

const defaultKnots = 10

// smooth codes s(x) as mgcv's cubic regression spline.
func (c *coder) smooth(call arguments) value {
	c.checkSmooth(call)
	x, count := c.number(call.first), c.whole(call, "k", 3, defaultKnots)
	term := &Smooth{Label: "s(" + call.first.String() + ")", Argument: Variable{call.first.String(), x}, SP: c.smoothing(call)}
	if c.blind() {
		return pending(call.syntax)
	}
	sorted := c.sample(c.data.Column, x)
	c.checkBasis(call, sorted, count)
	if c.blind() {
		return pending(call.syntax)
	}
	unique, knots := slices.Compact(slices.Clone(sorted)), evenly(0, 1, count)
	for i, p := range knots {
		knots[i] = quantile(unique, p)
	}
	c.checkSpacing(call, knots, cubic)
	if c.blind() {
		return pending(call.syntax)
	}
	wiggly, penalty, ok := diagonalSplines(knots, sorted)
	if !ok {
		return c.fail("%s: the values of %s are too unevenly spread for a spline; transform them", call.syntax, call.first)
	}
	mean, spread := stat.MeanStdDev(sorted, nil)
	line := x.Sub(expr.Const(mean)).Div(expr.Const(spread))
	term.Penalty = append(penalty, 0)
	result := value{kind: matrix, expr: line, smooth: term}
	for j, e := range append(wiggly.expressions(x), line) {
		result.columns = append(result.columns, Variable{"." + strconv.Itoa(j+1), e})
	}
	return result
}

func (c *coder) checkSmooth(call arguments) {
	switch basis := call.named["bs"]; {
	case call.rest != nil:
		c.failAt(call.rest[0], "s() smooths one variable, and its options need names, as in s(x, k = 20); for a surface write ns(x, 3)*ns(z, 3)")
	case call.has("by"):
		c.failAt(call.named["by"], "s() takes no by, since each smooth has one penalty over all rows; write an unpenalised one, as in g*ns(x, 4)")
	case basis == nil:
	case basis.token.Text == "re":
		c.failAt(basis, "write a random effect as (1 | %s)", call.first)
	case basis.String() != `"cr"`:
		c.failAt(basis, `the only basis of s() is the cubic regression spline, bs = "cr", not %s`, basis)
	}
}

// smoothing returns the smoothing parameter. As in mgcv, a negative one is to be chosen from the data.
func (c *coder) smoothing(call arguments) float64 {
	if c.flag(call, "fx", false) {
		return 0
	}
	if !call.has("sp") {
		return math.NaN()
	}
	sp := c.scalar(call.named["sp"])
	if math.IsInf(sp, 0) {
		c.failAt(call.named["sp"], "sp must be finite; an infinite penalty leaves the straight line, %s", call.first)
	}
	if sp < 0 {
		return math.NaN()
	}
	return sp
}

// diagonalSplines returns the natural cubic splines that sum to 0 over the sample, less the straight
// line, in the basis that makes the penalty ∫f″² diagonal, and that diagonal. As in mgcv, the penalty
// matrix S of the cardinal splines X is scaled so that ‖S‖₁ = ‖X‖∞².
func diagonalSplines(knots, sample []float64) (basis piecewise, penalty []float64, ok bool) {
	count := len(knots)
	curvature, root, ok := curvatures(knots)
	if !ok {
		return basis, nil, false
	}
	cardinal := cardinalSplines(knots, curvature)
	sums, row, largest := make([]float64, count), make([]float64, count), 0.0
	for _, x := range sample {
		cardinal.at(x, row)
		floats.Add(sums, row)
		largest = max(largest, floats.Norm(row, 1))
	}
	var s, constrained, directions, weights mat.Dense
	s.Mul(root.T(), root)
	scale := largest * largest / mat.Norm(&s, 1)

	// The root's singular values keep the small eigenvalues of S, which S itself would round away.
	centred := complement(sums)
	constrained.Mul(root, centred.T())
	var svd mat.SVD
	if !svd.Factorize(&constrained, mat.SVDThinV) {
		return basis, nil, false
	}
	svd.VTo(&directions)
	weights.Mul(directions.T(), centred)
	for j, singular := range svd.Values(nil) {
		penalty = append(penalty, scale*singular*singular)
		if atKnots := weights.RawRowView(j); atKnots[0] < 0 {
			floats.Scale(-1, atKnots)
		}
	}
	return cardinal.combine(&weights), penalty, true
}

// curvatures returns the maps from a natural spline's values at the knots to its second derivatives at
// the interior ones, B⁻¹D, and to a vector whose squared length is ∫f″², L⁻¹D with B = LLᵀ (Wood,
// Generalized Additive Models, on cubic regression splines).
func curvatures(knots []float64) (curvature, root *mat.Dense, ok bool) {
	inner := len(knots) - 2
	b, d := mat.NewSymDense(inner, nil), mat.NewDense(inner, len(knots), nil)
	for i := range inner {
		left, right := knots[i+1]-knots[i], knots[i+2]-knots[i+1]
		copy(d.RawRowView(i)[i:], []float64{1 / left, -1/left - 1/right, 1 / right})
		b.SetSym(i, i, (left+right)/3)
		if i+1 < inner {
			b.SetSym(i, i+1, right/6)
		}
	}
	var cholesky mat.Cholesky
	curvature, root = &mat.Dense{}, &mat.Dense{}
	if !cholesky.Factorize(b) || cholesky.SolveTo(curvature, d) != nil {
		return nil, nil, false
	}
	root.Mul(cholesky.RawU(), curvature)
	return curvature, root, true
}

// cardinalSplines returns the natural cubic splines that are 1 at one knot and 0 at the others.
func cardinalSplines(knots []float64, curvature *mat.Dense) piecewise {
	count := len(knots)
	p := newPiecewise(count, cubic+1, slices.Concat(knots[:1], knots))
	for j := range count {
		values := make([]float64, count)
		values[j] = 1
		second := slices.Concat([]float64{0}, mat.Col(nil, j, curvature), []float64{0})
		var endSlope float64
		for i := range count - 1 {
			width := knots[i+1] - knots[i]
			slope := (values[i+1] - values[i]) / width
			copy(p.piece(j, i+1), []float64{values[i], slope - width*(2*second[i]+second[i+1])/6, second[i] / 2, (second[i+1] - second[i]) / (6 * width)})
			endSlope = slope + width*(second[i]+2*second[i+1])/6
		}
		copy(p.piece(j, 0), p.piece(j, 1)[:2])
		copy(p.piece(j, count), []float64{values[count-1], endSlope})
	}
	return p
}
