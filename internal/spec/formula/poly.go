package formula

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// mostDegree is far past any polynomial that is fitted, and is R's bound on contr.poly.
const mostDegree = 94

// recurrence defines orthonormal polynomials (Stieltjes): p₀ = 1/spread₀, and
// spreadₖ₊₁ pₖ₊₁ = (x − centreₖ) pₖ − spreadₖ pₖ₋₁.
type recurrence struct {
	centre, spread []float64
}

// orthonormal returns the polynomials up to a degree whose values at the points are orthonormal, and
// those values.
func orthonormal(points []float64, degree int) (recurrence, [][]float64) {
	r := recurrence{spread: []float64{math.Sqrt(float64(len(points)))}}
	values := [][]float64{make([]float64, len(points))}
	floats.AddConst(1/r.spread[0], values[0])
	for k := range degree {
		next := floats.MulTo(make([]float64, len(points)), points, values[k])
		r.centre = append(r.centre, floats.Dot(next, values[k]))
		for range 2 { // the second pass removes what rounding left
			for _, earlier := range values {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
		r.spread = append(r.spread, floats.Norm(next, 2))
		floats.Scale(1/r.spread[k+1], next)
		values = append(values, next)
	}
	return r, values
}

// polynomialContrasts are R's contr.poly.
func (c *coder) polynomialContrasts(name string, x value) []Variable {
	count := len(x.levels)
	if count-1 > mostDegree {
		c.fail("%s has %d levels, but an ordered factor can have at most %d", name, count, mostDegree+1)
		return nil
	}
	_, values := orthonormal(evenly(-1, 1, count), count-1)
	columns := make([]Variable, count-1)
	for k := range columns {
		suffix := "^" + strconv.Itoa(k+1)
		if first := []string{".L", ".Q", ".C"}; k < len(first) {
			suffix = first[k]
		}
		columns[k] = Variable{name + suffix, x.lookUp(func(i int) float64 { return values[k+1][i] })}
	}
	return columns
}
