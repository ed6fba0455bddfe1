package kernel

// Add sets dst to a + b.
func Add(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	add(dst, a, b)
}

// Sub sets dst to a − b.
func Sub(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	sub(dst, a, b)
}

// Mul sets dst to a·b.
func Mul(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	mul(dst, a, b)
}

// Div sets dst to a/b.
func Div(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	div(dst, a, b)
}

// Min sets dst to the lesser of a and b, or NaN if either is NaN; −0 is below +0.
func Min(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	minimum(dst, a, b)
}

// Max sets dst to the greater of a and b, or NaN if either is NaN; +0 is above −0.
func Max(dst, a, b []float64) {
	need(len(dst), min(len(a), len(b)))
	maximum(dst, a, b)
}

// MulAdd sets dst to a·b + c.
func MulAdd(dst, a, b, c []float64) {
	need(len(dst), min(len(a), len(b), len(c)))
	mulAdd(dst, a, b, c)
}

// AddScalar sets dst to a + s.
func AddScalar(dst, a []float64, s float64) {
	need(len(dst), len(a))
	addScalar(dst, a, s)
}

// MulScalar sets dst to a·s.
func MulScalar(dst, a []float64, s float64) {
	need(len(dst), len(a))
	mulScalar(dst, a, s)
}

// DivScalar sets dst to a/s, by a true division.
func DivScalar(dst, a []float64, s float64) {
	need(len(dst), len(a))
	divScalar(dst, a, s)
}

// ScalarSub sets dst to s − a.
func ScalarSub(dst []float64, s float64, a []float64) {
	need(len(dst), len(a))
	scalarSub(dst, s, a)
}

// ScalarDiv sets dst to s/a.
func ScalarDiv(dst []float64, s float64, a []float64) {
	need(len(dst), len(a))
	scalarDiv(dst, s, a)
}

// MulScalarAdd sets dst to a·s + c.
func MulScalarAdd(dst, a []float64, s float64, c []float64) {
	need(len(dst), min(len(a), len(c)))
	mulScalarAdd(dst, a, s, c)
}

// Fill sets dst to s.
func Fill(dst []float64, s float64) {
	fill(dst, s)
}

// Neg sets dst to −a.
func Neg(dst, a []float64) {
	need(len(dst), len(a))
	neg(dst, a)
}

// Abs sets dst to |a|.
func Abs(dst, a []float64) {
	need(len(dst), len(a))
	abs(dst, a)
}

// Sqrt sets dst to √a.
func Sqrt(dst, a []float64) {
	need(len(dst), len(a))
	sqrt(dst, a)
}
