package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

var benchmarkRows = []int{20, 512}

func positives(rng *rand.Rand, n int) []float64 {
	return generate(n, func() float64 { return 0.1 + 12*rng.Float64() })
}

// alignedColumns lays columns out as a tape's registers are: in one block, each
// on a cache line. Large allocations start on a page.
func alignedColumns(count, n int) [][]float64 {
	pitch := (n + 7) &^ 7
	block, cols := positives(seeded(), max(count*pitch, 1<<13)), make([][]float64, count)
	for j := range cols {
		cols[j] = block[j*pitch:][:n]
	}
	return cols
}

// measure times run with each implementation, in total and for each unit of work.
func measure(b *testing.B, name string, work int, unit string, run func()) {
	b.Run(name, func(b *testing.B) {
		forEachSet(b, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(work), "ns/"+unit)
		})
	})
}

func BenchmarkElementwise(b *testing.B) {
	for _, c := range elementwiseCases {
		for _, n := range benchmarkRows {
			x := alignedColumns(4, n)
			measure(b, fmt.Sprintf("%s/n=%d", c.name, n), n, "row", func() { c.run(x[3], x, 1.5) })
		}
	}
}

// BenchmarkChain feeds each result to the next call, as a tape does.
func BenchmarkChain(b *testing.B) {
	for _, n := range []int{20, 24, 512} {
		x := alignedColumns(3, n)
		measure(b, fmt.Sprintf("n=%d", n), 2, "call", func() {
			Add(x[2], x[0], x[1])
			Sub(x[0], x[2], x[1])
		})
	}
}

func BenchmarkReduce(b *testing.B) {
	for _, n := range benchmarkRows {
		x := alignedColumns(2, n)
		measure(b, fmt.Sprintf("Sum/n=%d", n), n, "row", func() { Sum(x[0]) })
		measure(b, fmt.Sprintf("Dot/n=%d", n), n, "row", func() { Dot(x[0], x[1]) })
		measure(b, fmt.Sprintf("MinMax/n=%d", n), n, "row", func() { MinMax(x[0]) })
		measure(b, fmt.Sprintf("MaxAbs/n=%d", n), n, "row", func() { MaxAbs(x[0]) })
	}
}

func BenchmarkColumns(b *testing.B) {
	for _, shape := range [][2]int{{5, 21}, {13, 21}, {5, 256}, {10, 256}, {13, 256}, {10, 512}, {200, 256}} {
		q, n := shape[0], shape[1]
		x, c, out := alignedColumns(2*q+1, n), positives(seeded(), q*q), make([]float64, q*q)
		left, right, dst := x[:q], x[q:2*q], x[2*q]
		name, triangle := fmt.Sprintf("/q=%d/n=%d", q, n), q*(q+1)/2
		measure(b, "Gram"+name, n*triangle, "fma", func() { Gram(out, q, left, right, n) })
		measure(b, "Cross"+name, n*q*q, "fma", func() { Cross(out, q, left, right, n) })
		measure(b, "Combine"+name, n*q, "fma", func() { Combine(dst, 1, left, c) })
		measure(b, "QuadForm"+name, n*(triangle+q), "fma", func() { QuadForm(dst, left, c) })
	}
}
