package kernel

// Exp sets dst to eᵃ.
func Exp(dst, a []float64) {
	need(len(dst), len(a))
	exp(dst, a)
}

// Decay sets dst to exp(−|a|).
func Decay(dst, a []float64) {
	need(len(dst), len(a))
	decay(dst, a)
}

// Expm1 sets dst to eᵃ − 1.
func Expm1(dst, a []float64) {
	need(len(dst), len(a))
	expm1(dst, a)
}

// Log sets dst to log a.
func Log(dst, a []float64) {
	need(len(dst), len(a))
	log(dst, a)
}

// Log1p sets dst to log(1 + a).
func Log1p(dst, a []float64) {
	need(len(dst), len(a))
	log1p(dst, a)
}
