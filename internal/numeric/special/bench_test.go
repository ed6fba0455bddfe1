package special

import "testing"

func BenchmarkFunctions(b *testing.B) {
	for _, c := range []struct {
		name string
		eval func() float64
	}{
		{"Digamma", func() float64 { return Polygamma(0, 2.5) }},
		{"Polygamma2", func() float64 { return Polygamma(2, 2.5) }},
		{"LogNormCDF0", func() float64 { return LogNormCDF(0, -1.3) }},
		{"LogNormCDF2", func() float64 { return LogNormCDF(2, -1.3) }},
		{"StudentCDF", func() float64 { return StudentCDF(-1.9, 7) }},
		{"GammaInc2", func() float64 { return GammaInc(2, 3.5, 2) }},
		{"BetaInc11", func() float64 { return BetaInc(1, 1, 3.5, 6, 0.3) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.eval()
			}
		})
	}
}
