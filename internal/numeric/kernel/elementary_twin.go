package kernel

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/numeric/special"
)

func expGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Exp(a[i])
	}
}

func expm1Go(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Expm1(a[i])
	}
}

func logGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = special.Log(a[i])
	}
}

func log1pGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = math.Log1p(a[i])
	}
}
