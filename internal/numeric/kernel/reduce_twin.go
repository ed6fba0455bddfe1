package kernel

import "math"

func sumGo(a []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4; a = a[4:] {
		s0, s1, s2, s3 = s0+a[0], s1+a[1], s2+a[2], s3+a[3]
	}
	for _, x := range a {
		s0 += x
	}
	return (s0 + s1) + (s2 + s3)
}

func dotGo(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func minMaxGo(a []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, x := range a {
		if x >= lo && x <= hi {
			continue
		}
		if math.IsNaN(x) {
			return x, x
		}
		lo, hi = min(lo, x), max(hi, x)
	}
	return lo, hi
}

func maxAbsGo(a []float64) float64 {
	// Without their signs, floats are ordered as their bits are, with NaN on top.
	var top uint64
	for _, x := range a {
		top = max(top, math.Float64bits(x)<<1)
	}
	return math.Float64frombits(top >> 1)
}
