package kernel

import "github.com/autoinfl/autoinfl/internal/numeric/special"

func lgammaGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Lgamma(a[i])
	}
}

func digammaGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Polygamma(0, a[i])
	}
}

func trigammaGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Polygamma(1, a[i])
	}
}
