package kernel

// Lgamma sets dst to log|Γ(a)|.
func Lgamma(dst, a []float64) {
	need(len(dst), len(a))
	lgamma(dst, a)
}

// Digamma sets dst to ψ(a).
func Digamma(dst, a []float64) {
	need(len(dst), len(a))
	digamma(dst, a)
}

// Trigamma sets dst to ψ′(a).
func Trigamma(dst, a []float64) {
	need(len(dst), len(a))
	trigamma(dst, a)
}
