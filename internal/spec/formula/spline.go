package formula

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

const cubic = 3

// numberedColumns returns a matrix whose columns are named by their numbers. As in R, a single one has none.
func numberedColumns(functions []expr.Expr) value {
	if len(functions) == 1 {
		return value{kind: number, expr: functions[0]}
	}
	x := value{kind: matrix, expr: functions[0]}
	for j, e := range functions {
		x.columns = append(x.columns, Variable{strconv.Itoa(j + 1), e})
	}
	return x
}

// knots are those of a spline.
type knots struct {
	low, high float64
	interior  []float64 // sorted, and perhaps repeated
}

// spline codes bs() and ns().
func (c *coder) spline(call arguments) value {
	natural := call.calls("ns")
	x := c.number(call.first)
	degree := c.whole(call, "degree", 1, cubic)
	if err := limit.Degree.Check(degree); err != nil {
		return c.failAt(call.syntax, "%s is %v", call.syntax, err)
	}
	dropped := 1 // the first B-spline, which the intercept replaces
	if c.flag(call, "intercept", false) {
		dropped = 0
	}
	fewest := degree + 1 - dropped // columns, with no interior knot
	if natural {
		fewest -= 2
	}
	df := c.whole(call, "df", fewest, fewest)
	sorted := c.summarised(call)
	if c.blind() {
		return pending(call.syntax)
	}
	k := c.placeKnots(call, sorted, df-fewest)
	c.checkKnots(call, k, degree)
	c.checkBasis(call, sorted, fewest+len(k.interior)+dropped)
	c.checkSpacing(call, append(k.starts(), k.high), degree)
	if c.blind() {
		return pending(call.syntax)
	}
	if natural {
		return numberedColumns(naturalSplines(k, dropped).expressions(x))
	}
	return numberedColumns(bSplines(k, degree, k.starts()).expressions(x)[dropped:])
}

// placeKnots puts count interior knots at quantiles, unless they are given.
func (c *coder) placeKnots(call arguments, sorted []float64, count int) knots {
	k := knots{low: sorted[0], high: sorted[len(sorted)-1]}
	if call.has("Boundary.knots") {
		ends := c.vector(call.named["Boundary.knots"])
		if len(ends) != 2 || ends[0] == ends[1] || math.IsInf(ends[0], 0) || math.IsInf(ends[1], 0) {
			c.fail("%s: Boundary.knots must be two different finite numbers", call.syntax)
			return k
		}
		k.low, k.high = slices.Min(ends), slices.Max(ends)
	}
	if call.has("knots") {
		k.interior = slices.Sorted(slices.Values(c.vector(call.named["knots"])))
		return k
	}
	inside := slices.DeleteFunc(slices.Clone(sorted), func(x float64) bool { return x < k.low || x > k.high })
	if len(inside) == 0 {
		c.fail("%s: no value of %s lies between the Boundary.knots", call.syntax, call.first)
		return k
	}
	for _, p := range evenly(0, 1, count+2)[1 : count+1] {
		k.interior = append(k.interior, quantile(inside, p))
	}
	slices.Sort(k.interior) // against rounding
	return k
}

func (c *coder) checkKnots(call arguments, k knots, degree int) {
	for i, knot := range k.interior {
		outside := knot <= k.low || knot >= k.high
		repeated := i >= degree && k.interior[i-degree] == knot
		switch {
		case (outside || repeated) && !call.has("knots"):
			c.fail("%s has too few distinct values for %s: ties put more than one knot at %v; lower df, or give the knots", call.first, call.syntax, knot)
		case outside:
			c.fail("%s: the knot %v is not strictly between the boundary knots, %v and %v", call.syntax, knot, k.low, k.high)
		case repeated:
			c.fail("%s: the knot %v is given more often than the degree, %d", call.syntax, knot, degree)
		}
	}
}

// checkBasis refuses a basis of this dimension, with the constant, that the values cannot determine.
func (c *coder) checkBasis(call arguments, sorted []float64, dimension int) {
	if found := len(slices.Compact(slices.Clone(sorted))); found < dimension {
		c.fail("%s has too few distinct values for %s: it has %d, and %d are needed", call.first, call.syntax, found, dimension)
	}
	if err := limit.Basis.Check(dimension); err != nil {
		c.fail("%s is %w", call.syntax, err)
	}
}

// checkSpacing refuses knots so near or so far that a piece's coefficients would leave float64's range.
func (c *coder) checkSpacing(call arguments, increasing []float64, degree int) {
	const extreme = 1e150
	for i, knot := range increasing[1:] {
		width := knot - increasing[i]
		if power := math.Pow(width, float64(degree)); !(1/extreme < power && power < extreme) {
			c.fail("%s cannot be computed with knots %.3g apart; rescale %s", call.syntax, width, call.first)
		}
	}
}

// starts returns the left end of each interval between knots.
func (k knots) starts() []float64 { return slices.Compact(slices.Concat([]float64{k.low}, k.interior)) }

// bSplines expands every B-spline about each origin, by the recursion of Cox and de Boor on polynomials.
// An origin at a knot takes the interval to its right, if there is one.
func bSplines(k knots, degree int, origins []float64) piecewise {
	order := degree + 1
	t := slices.Concat(slices.Repeat([]float64{k.low}, order), k.interior, slices.Repeat([]float64{k.high}, order))
	p := newPiecewise(len(t)-order, order, origins)
	p.kinked = degree < cubic
	for i := degree - 2; i < len(k.interior) && !p.kinked; i++ {
		p.kinked = k.interior[i] == k.interior[i-degree+2]
	}
	for i, origin := range origins {
		last := degree // t[last] ≤ origin starts the interval
		for last+1 < p.count() && t[last+1] <= origin {
			last++
		}
		p.piece(last, i)[0] = 1
		for d := 1; d <= degree; d++ {
			// B(j, d−1) goes to B(j, d) with the weight w = (x − t[j])/(t[j+d] − t[j]), and to B(j−1, d) with 1 − w.
			for j := last - d + 1; j <= last; j++ {
				own, before, width := p.piece(j, i), p.piece(j-1, i), t[j+d]-t[j]
				for power := d - 1; power >= 0; power-- {
					share := own[power] / width
					before[power] += (t[j+d] - origin) * share
					before[power+1] -= share
					own[power] = (origin - t[j]) * share
					own[power+1] += share
				}
			}
		}
	}
	return p
}

// naturalSplines returns the combinations of the cubic B-splines, less the first few, that have no
// curvature at the boundary knots, and continues them as straight lines.
func naturalSplines(k knots, dropped int) piecewise {
	p := bSplines(k, cubic, slices.Concat([]float64{k.low}, k.starts(), []float64{k.high}))
	ends := []int{0, len(p.origins) - 1}
	curvatures := make([][]float64, len(ends))
	for e, i := range ends {
		for j := range p.count() {
			curvatures[e] = append(curvatures[e], p.piece(j, i)[2])
			clear(p.piece(j, i)[2:])
		}
		curvatures[e] = curvatures[e][dropped:]
	}
	p.coefficients = mat.DenseCopyOf(p.coefficients.Slice(dropped, p.count(), 0, len(p.origins)*p.order))
	return p.combine(complement(curvatures...))
}

// complement returns, as rows, an orthonormal basis of what is orthogonal to some vectors. The basis is
// that of R's qr(), whose reflections differ in sign from LAPACK's where a pivot is 0.
func complement(vectors ...[]float64) mat.Matrix {
	size := len(vectors[0])
	q := mat.NewDense(size, size, nil)
	for i := range size {
		q.Set(i, i, 1)
	}
	for l, vector := range vectors {
		var v mat.VecDense
		v.MulVec(q, mat.NewVecDense(size, vector))
		normal := v.RawVector().Data
		clear(normal[:l])
		length := floats.Norm(normal, 2)
		if normal[l] < 0 {
			length = -length
		}
		floats.Scale(1/length, normal)
		normal[l]++
		var projected mat.VecDense
		projected.MulVec(q.T(), &v)
		q.RankOne(q, -1/normal[l], &v, &projected)
	}
	return q.Slice(len(vectors), size, 0, size)
}
