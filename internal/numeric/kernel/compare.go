package kernel

// Less sets dst to 1 where a < b, NaN where either is NaN, and 0 elsewhere.
func Less(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	less(dst, a, b)
}

// LessEq sets dst to 1 where a ≤ b, NaN where either is NaN, and 0 elsewhere.
func LessEq(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	lessEq(dst, a, b)
}

// Equal sets dst to 1 where a = b, NaN where either is NaN, and 0 elsewhere.
func Equal(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	equal(dst, a, b)
}

// NotEqual sets dst to 1 where a ≠ b, NaN where either is NaN, and 0 elsewhere.
func NotEqual(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	notEqual(dst, a, b)
}

// Select sets dst to a where cond ≠ 0, b where cond = 0, and NaN where cond is
// NaN. The value not taken has no effect, even if it is NaN.
func Select(dst, cond, a, b []float64) {
	need(len(dst), min(len(cond), len(a), len(b)))
	choose(dst, cond, a, b)
}

// BySign sets dst to a where the sign bit of x is set, and to b elsewhere.
func BySign(dst, x, a, b []float64) {
	need(len(dst), min(len(x), len(a), len(b)))
	bySign(dst, x, a, b)
}
