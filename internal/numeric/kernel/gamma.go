package kernel

// Lgamma sets dst to log|Γ(a)|.
func Lgamma(dst, a []float64) { lgammaFunction.apply(dst, a) }

// Digamma sets dst to ψ(a).
func Digamma(dst, a []float64) { digammaFunction.apply(dst, a) }

// Trigamma sets dst to ψ′(a).
func Trigamma(dst, a []float64) { trigammaFunction.apply(dst, a) }

// The assembly for these functions takes only ordinary arguments: positive, and
// with a fourth power that neither overflows nor underflows.
const leastOrdinary, greatestOrdinary = 0x1p-200, 0x1p200

func ordinary(x float64) bool { return x >= leastOrdinary && x <= greatestOrdinary }

// A gammaFunction is a number, since calling a function value would make the
// slices escape to the heap.
type gammaFunction uint8

const (
	lgammaFunction gammaFunction = iota
	digammaFunction
	trigammaFunction
)

// apply gives each run of ordinary arguments to the assembly, and the rest to
// the twin.
func (f gammaFunction) apply(dst, a []float64) {
	need(len(dst), len(a))
	a = a[:len(dst)]
	if lo, hi := minMax(a); ordinary(lo) && ordinary(hi) {
		f.vector(dst, a)
		return
	}
	for len(a) > 0 {
		fast, n := ordinary(a[0]), 1
		for n < len(a) && ordinary(a[n]) == fast {
			n++
		}
		if fast {
			f.vector(dst[:n], a)
		} else {
			f.scalar(dst[:n], a)
		}
		dst, a = dst[n:], a[n:]
	}
}

func (f gammaFunction) vector(dst, a []float64) {
	switch f {
	case lgammaFunction:
		lgamma(dst, a)
	case digammaFunction:
		digamma(dst, a)
	case trigammaFunction:
		trigamma(dst, a)
	}
}

func (f gammaFunction) scalar(dst, a []float64) {
	switch f {
	case lgammaFunction:
		lgammaGo(dst, a)
	case digammaFunction:
		digammaGo(dst, a)
	case trigammaFunction:
		trigammaGo(dst, a)
	}
}
