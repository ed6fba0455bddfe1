package latent

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// batch holds the cells whose moments are taken together.
type batch struct {
	inputs         predictor.Inputs
	shares, result [][]float64 // by cell: the weights p and each p·s; and each entry of a row's [tensors]
	spans          []span
	filled         int
	report         likelihood.Report
	// Cells with a share below floor are left out. It rises when a row's law is beyond computing far out in
	// the prior's tails, as a count's is where its mean is in the billions.
	floor float64
}

// span is some cells of one row.
type span struct {
	row, from, to int
}

func (w *lawWorker) resetBatch(p piece) {
	b := &w.means.batch
	b.inputs.Latent, b.inputs.Shared = resized(b.inputs.Latent, w.Dim+w.varying, w.batchSize), sized(b.inputs.Shared, w.fixed)
	for j := range b.inputs.Shared {
		b.inputs.Shared[j] = w.means.variables.at(w.varying+j, p.lo)
	}
	b.shares, b.result = resized(b.shares, w.shareCount(), w.batchSize), resized(b.result, len(w.own), w.batchSize)
	b.spans, b.filled, b.report, b.floor = b.spans[:0], 0, likelihood.Report{}, 0
}

// queue adds a row's cells, at the nodes of the last rule.
func (w *lawWorker) queue(ctx context.Context, row int) error {
	m, b := &w.means, &w.means.batch
	for from, n := 0, len(m.shares[0]); from < n; {
		at, count := b.filled, min(n-from, w.batchSize-b.filled)
		for a, z := range m.z {
			copy(b.inputs.Latent[a][at:], z[from:from+count])
		}
		for j, column := range b.inputs.Latent[w.Dim:] {
			kernel.Fill(column[at:at+count], m.variables.at(j, row))
		}
		for c, shares := range m.shares {
			copy(b.shares[c][at:], shares[from:from+count])
		}
		b.spans, b.filled, from = append(b.spans, span{row, at, at + count}), at+count, from+count
		if b.filled < w.batchSize {
			continue
		}
		if err := w.flush(ctx); err != nil {
			return err
		}
	}
	return nil
}

// pad overwrites the unused cells, and those below the floor, with the one of the largest share. It
// reports whether that is above the floor.
func (b *batch) pad() bool {
	_, largest := kernel.MinMax(b.shares[0][:b.filled])
	safe := slices.Index(b.shares[0], largest)
	for _, column := range b.inputs.Latent {
		kernel.Fill(column[b.filled:], column[safe])
	}
	for k := 0; b.floor > 0 && k < b.filled; k++ {
		if math.Abs(b.shares[0][k]) >= b.floor {
			continue
		}
		for _, column := range b.inputs.Latent {
			column[k] = column[safe]
		}
		for _, shares := range b.shares {
			shares[k] = 0
		}
	}
	return largest >= b.floor
}

// flush takes the moments of the batch, and adds them to their rows' means.
func (w *lawWorker) flush(ctx context.Context) error {
	const highestFloor = 1e-6
	b := &w.means.batch
	for b.filled > 0 && b.pad() {
		report, err := w.moments.Tensors(ctx, &b.inputs, w.use, b.result)
		failure, ok := errors.AsType[*expect.RowError](err)
		if err == nil {
			b.report.Method = report.Method
			b.report.Merge(report)
			w.addSpans()
			break
		} else if !ok || ctx.Err() != nil {
			return err
		}
		cell := min(failure.Row, b.filled-1)
		b.floor = max(2*math.Abs(b.shares[0][cell]), 10*b.floor, 1e-100)
		if b.floor > highestFloor {
			return w.rowError(b.spans[slices.IndexFunc(b.spans, func(s span) bool { return cell < s.to })].row, failure.Cause)
		}
	}
	b.filled, b.spans = 0, b.spans[:0]
	return nil
}

// addSpans adds the batch's terms of the sums in [law]. Each row gains Σ p·(G, T, E) over its cells. With
// C_abc = Σ p sc G_ab, it also gains C_abc + C_acb + C_bca in T_abc, and −C_abc in E_abc.
func (w *lawWorker) addSpans() {
	b, d := &w.means.batch, w.names
	for _, s := range b.spans {
		mean, shares := w.meanOf(w.means.now, s.row), b.shares[0][s.from:s.to]
		for j, column := range b.result {
			mean.tensors[j] += kernel.Dot(shares, column[s.from:])
		}
		_, t, e := mean.parts(d)
		for c, scored := range b.shares[1:] {
			for ij, g := range b.result[:d*d] {
				i, j, cross := ij/d, ij%d, kernel.Dot(scored[s.from:s.to], g[s.from:])
				t[ij*d+c] += cross
				t[(i*d+c)*d+j] += cross
				t[c*d*d+ij] += cross
				e[ij*d+c] -= cross
			}
		}
		for k := 0; b.floor > 0 && k < len(shares); k++ {
			for a := 0; math.Abs(shares[k]) < 1e3*b.floor && a < d; a++ {
				mean.edge[a] += math.Abs(shares[k]) * b.result[a*(d+1)][s.from+k]
			}
		}
	}
}
