package kernel

// Sum returns Σ a[i].
func Sum(a []float64) float64 { return sum(a) }

// Dot returns Σ a[i]·b[i] over the length of a.
func Dot(a, b []float64) float64 {
	need(len(a), len(b))
	return dot(a, b)
}

// MinMax returns the least and greatest entries: (NaN, NaN) if any is NaN, and
// (+Inf, −Inf) if there are none. A zero may have either sign.
func MinMax(a []float64) (lo, hi float64) { return minMax(a) }

// MaxAbs returns the greatest |a[i]|: NaN if any is NaN, and 0 if there are none.
func MaxAbs(a []float64) float64 { return maxAbs(a) }
