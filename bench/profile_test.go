package main

import (
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

// BenchmarkAnalyze is for profiling. Making the data is in a profile too; leave it out with
// go tool pprof -ignore 'workload\..*Data'.
func BenchmarkAnalyze(b *testing.B) {
	for _, c := range []struct {
		workload.Workload
		rows int
	}{
		{workload.Logistic, 1_000_000}, {workload.Student, 1_000_000}, {workload.NegBin, 1_000_000},
		{workload.Typed, 1_000_000}, {workload.Mixed, 100_000}, {workload.Factor, 100_000},
	} {
		b.Run(c.Name, func(b *testing.B) { loop(b, c.Workload, c.rows) })
	}
}

func BenchmarkCalibrate(b *testing.B) { loop(b, workload.Stackloss, 0, autoinfl.Calibrate(999, 1)) }

func loop(b *testing.B, w workload.Workload, rows int, options ...autoinfl.Option) {
	data := w.Data(rows)
	b.ReportAllocs()
	for b.Loop() {
		b.StopTimer()
		debug.FreeOSMemory() // as in a new process
		b.StartTimer()
		_, err := w.Analyze(b.Context(), data, options...)
		require.NoError(b, err)
	}
}
