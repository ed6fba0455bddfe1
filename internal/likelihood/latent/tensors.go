package latent

import "math"

// tensors holds G, T and E over the d names of ω, one after another and each in row-major order.
type tensors []float64

func tensorsSize(d int) int { return d*d + 2*d*d*d }

func (x tensors) parts(d int) (g, t, e []float64) {
	return x[:d*d], x[d*d : d*d+d*d*d], x[d*d+d*d*d : tensorsSize(d)]
}

// gaps returns how far y is from x in G, and in T and E. An entry counts against its own size or, if that
// is more, the product of these standard deviations of the scores.
func (x tensors) gaps(y tensors, spread []float64) (metric, third float64) {
	d := len(spread)
	relative := func(i int, natural float64) float64 {
		if x[i] == y[i] {
			return 0
		}
		return math.Abs(x[i]-y[i]) / max(natural, math.Abs(x[i]), math.Abs(y[i]))
	}
	for ab := range d * d {
		pair := spread[ab/d] * spread[ab%d]
		metric = max(metric, relative(ab, pair))
		for c, last := range spread {
			at := d*d + ab*d + c
			third = max(third, relative(at, pair*last), relative(at+d*d*d, pair*last))
		}
	}
	return metric, third
}
