//go:build !purego

package kernel

import "testing"

// BenchmarkPeakFMA gives the ns/fma that no kernel can beat.
func BenchmarkPeakFMA(b *testing.B) {
	spin := [...]func(rounds int) float64{avx2: spinFMAAVX2, avx512: spinFMAAVX512}
	for set := avx2; set <= widestSupported(); set++ {
		b.Run(set.String(), func(b *testing.B) {
			done := 0.0
			for b.Loop() {
				done += spin[set](4096)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/done, "ns/fma")
		})
	}
}
