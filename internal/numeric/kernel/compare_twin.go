package kernel

import "math"

func lessGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = indicator(a[i] < b[i], a[i], b[i])
	}
}

func lessEqGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = indicator(a[i] <= b[i], a[i], b[i])
	}
}

func equalGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = indicator(a[i] == b[i], a[i], b[i])
	}
}

func notEqualGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = indicator(a[i] != b[i], a[i], b[i])
	}
}

func chooseGo(dst, cond, a, b []float64) {
	cond, a, b = cond[:len(dst)], a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = choice(cond[i], a[i], b[i])
	}
}

func bySignGo(dst, x, a, b []float64) {
	x, a, b = x[:len(dst)], a[:len(dst)], b[:len(dst)]
	for i := range dst {
		bits, other := math.Float64bits(b[i]), math.Float64bits(a[i])
		if int64(math.Float64bits(x[i])) < 0 {
			bits = other
		}
		dst[i] = math.Float64frombits(bits)
	}
}

func indicator(holds bool, a, b float64) float64 {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.NaN()
	}
	// An integer is set without a branch, which data would make unpredictable.
	bit := 0
	if holds {
		bit = 1
	}
	return float64(bit)
}

func choice(cond, a, b float64) float64 {
	if math.IsNaN(cond) {
		return cond
	}
	// Integers are selected without a branch.
	bits, other := math.Float64bits(a), math.Float64bits(b)
	if cond == 0 {
		bits = other
	}
	return math.Float64frombits(bits)
}
