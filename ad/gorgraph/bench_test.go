package gorgraph_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
)

// ourStudent returns a function that gives, for each row, the nine derivatives of a t₄ log-density to
// third order in the location mu and the log-scale s; those in mu and in s come first.
func ourStudent(b *testing.B, y, mu, s []float64) func() [][]float64 {
	density := expr.MustParse("-s - 2.5*log1p(0.25*((y - mu)*exp(-s))^2)")
	var outputs []expr.Expr
	for order := 1; order <= 3; order++ {
		for inScale := range order + 1 {
			derivative, err := ad.Derivative(density, slices.Concat(slices.Repeat([]string{"mu"}, order-inScale), slices.Repeat([]string{"s"}, inScale))...)
			require.NoError(b, err)
			outputs = append(outputs, derivative)
		}
	}
	program, err := ad.Compile(outputs, []string{"y", "mu", "s"}, nil)
	require.NoError(b, err)
	var results [][]float64
	return func() [][]float64 {
		results, err = program.Run(b.Context(), results, [][]float64{y, mu, s}, nil)
		require.NoError(b, err)
		return results
	}
}

// gorgoniaStudent is ourStudent for the two first derivatives alone, as a vector graph on a reused machine.
func gorgoniaStudent(b *testing.B, y, mu, s []float64) func() [][]float64 {
	g, must := gorgonia.NewGraph(), gorgonia.Must
	vector := func(name string, values []float64) *gorgonia.Node {
		return gorgonia.NodeFromAny(g, tensor.New(tensor.WithBacking(slices.Clone(values))), gorgonia.WithName(name))
	}
	times := func(c float64, x *gorgonia.Node) *gorgonia.Node {
		return must(gorgonia.Mul(gorgonia.NewConstant(c), x))
	}
	location, logScale := vector("mu", mu), vector("s", s)
	negated := must(gorgonia.Neg(logScale))
	z := must(gorgonia.HadamardProd(must(gorgonia.Sub(vector("y", y), location)), must(gorgonia.Exp(negated))))
	density := must(gorgonia.Sub(negated, times(2.5, must(gorgonia.Log1p(times(0.25, must(gorgonia.Square(z))))))))
	gradient, err := gorgonia.Grad(must(gorgonia.Sum(density)), location, logScale)
	require.NoError(b, err)
	machine := gorgonia.NewTapeMachine(g)
	b.Cleanup(func() { require.NoError(b, machine.Close()) })
	return func() [][]float64 {
		machine.Reset()
		require.NoError(b, machine.RunAll())
		return [][]float64{gradient[0].Value().Data().([]float64), gradient[1].Value().Data().([]float64)}
	}
}

// BenchmarkStudent reports how many times as long Gorgonia takes for the first derivatives of a density
// as a Program takes for all of them to third order.
func BenchmarkStudent(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) { compareStudent(b, rows) })
	}
}

func compareStudent(b *testing.B, rows int) {
	random, columns := rand.New(rand.NewPCG(1, 2)), make([][]float64, 3)
	for k := range columns {
		for range rows {
			columns[k] = append(columns[k], random.NormFloat64())
		}
	}
	ours, theirs := ourStudent(b, columns[0], columns[1], columns[2]), gorgoniaStudent(b, columns[0], columns[1], columns[2])
	for range 2 { // the second time, both are reused
		for k, want := range theirs() {
			require.True(b, floats.EqualApprox(want, ours()[k], 1e-10))
		}
	}
	// Each side runs a few times in a row, so that neither always starts with cold caches.
	const repeats = 5
	timed := func(run func() [][]float64) float64 {
		runtime.GC() // or one side would pay for the garbage of the other
		start := time.Now()
		for range repeats {
			run()
		}
		return float64(time.Since(start).Nanoseconds()) / float64(repeats*rows)
	}
	var ourTime, theirTime float64
	for b.Loop() {
		ourTime += timed(ours)
		theirTime += timed(theirs)
	}
	b.ReportMetric(ourTime/float64(b.N), "ns/row")
	b.ReportMetric(theirTime/float64(b.N), "gorgonia-ns/row")
	b.ReportMetric(theirTime/ourTime, "times-as-fast")
}
