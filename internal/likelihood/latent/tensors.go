package latent

import "math"

// tensors holds G, T and E over the d names of ω, one after another and each in row-major order.
// So G_ab is at a·d + b of its part, and T_abc and E_abc are at (a·d + b)·d + c of theirs.
type tensors []float64

func tensorsSize(d int) int { return d*d + 2*d*d*d }

func (x tensors) parts(d int) (g, t, e []float64) {
	return x[:d*d], x[d*d : d*d+d*d*d], x[d*d+d*d*d : tensorsSize(d)]
}

// naturalSize returns the product of the standard deviations of the scores that index an entry.
func naturalSize(entry, d int, spread []float64) float64 {
	if entry < d*d {
		return spread[entry/d] * spread[entry%d]
	}
	entry -= d * d
	return spread[entry/(d*d)%d] * spread[entry/d%d] * spread[entry%d]
}

// gaps returns how far y is from x in G, and in T and E. An entry counts against its own size or, if that
// is more, its natural size.
func (x tensors) gaps(y tensors, spread []float64) (metric, third float64) {
	d := len(spread)
	for i := range x {
		if x[i] == y[i] {
			continue
		}
		gap := math.Abs(x[i]-y[i]) / max(naturalSize(i, d, spread), math.Abs(x[i]), math.Abs(y[i]))
		if i < d*d {
			metric = max(metric, gap)
		} else {
			third = max(third, gap)
		}
	}
	return metric, third
}
