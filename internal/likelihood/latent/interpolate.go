package latent

import (
	"context"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// interpolate adds the rows of a piece that the table serves, and leaves the others waiting. The table's
// values are the means of a made-up row: the piece's first, with its one variable set to a node.
func (w *lawWorker) interpolate(ctx context.Context, in *predictor.Inputs, p piece) error {
	m, d, mean := &w.means, w.names, make(tensors, len(w.own))
	probe := w.probe.worker(nil, nil, w.use)
	defer w.probe.release(probe)
	if err := probe.load(ctx, in, piece{p.first, p.first + 1, p.lo, p.lo + 1}); err != nil {
		return err
	}
	function := func(ctx context.Context, point, values, sizes []float64) (float64, bool) {
		clear(values)
		probe.shared, probe.report = values, likelihood.Report{}
		probe.resetBatch(p)
		probe.means.variables.columns[0][0], probe.frequencies()[0] = point[0], 1
		probe.means.waiting = append(probe.means.waiting[:0], member{p.first, p.lo})
		if probe.addRows(ctx) != nil || probe.report.Sampled() {
			return 0, false
		}
		w.report.Merge(probe.report)
		for i := range sizes {
			sizes[i] = max(naturalSize(i, d, probe.spread), math.Abs(values[i]))
		}
		return max(probe.report.MetricError, probe.report.ThirdError), true
	}
	var reader chebyshev.Reader
	columns, rows, waiting := tape.Buffers(len(mean), tape.Batch), m.waiting, []member(nil)
	for lo := 0; lo < len(rows); lo += tape.Batch {
		count := min(tape.Batch, len(rows)-lo)
		err, missed := reader.Read(ctx, w.table, function, [][]float64{m.variables.columns[0][lo:]}, columns, count)
		w.report.Merge(likelihood.Report{MetricError: err, ThirdError: err})
		for i, one := range rows[lo : lo+count] {
			if len(missed) > 0 && missed[0] == i {
				waiting, missed = append(waiting, one), missed[1:]
				continue
			}
			for j, column := range columns {
				mean[j] = column[i]
			}
			w.add(one.unit, one.row, mean, w.frequencies()[lo+i])
		}
	}
	m.waiting = append(rows[:0], waiting...)
	return ctx.Err()
}
