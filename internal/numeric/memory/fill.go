package memory

import "github.com/autoinfl/autoinfl/internal/numeric/parallel"

// Filled returns n values that fill sets piece by piece, on all cores. The first touch of new memory
// often costs more than the arithmetic, so even the simplest long result is worth sharing out.
func Filled(n int, fill func(piece []float64, lo int)) []float64 {
	const grain = 1 << 14
	values := Floats(n)
	parallel.Ranges(n, grain, func(lo, hi int) { fill(values[lo:hi], lo) })
	return values
}
