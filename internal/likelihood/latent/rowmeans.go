package latent

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// rowMeans is the space in which the rows of a piece are averaged over the prior.
type rowMeans struct {
	variables, loadings table
	waiting             []member  // rows that have not settled
	now, before         []float64 // for each row: its tensors, and the variance of the prior's scores

	// The rule of the last row: its nodes, and their shares alone and times each of the prior's scores.
	ruled     int
	z, shares [][]float64
	variances []float64
	basis     []float64

	// The batch of cells.
	inputs          predictor.Inputs
	weights, result [][]float64
	spans           []span
	filled          int
}

type member struct {
	unit, row int
}

// span is some cells of one row.
type span struct {
	row, from, to int
}

func (w *lawWorker) meansOf(all []float64, row int) (tensors, []float64) {
	size := len(w.own)
	own := all[(row-w.means.variables.lo)*(size+w.names):][:size+w.names]
	return own[:size], own[size:]
}

// firstLevel returns the rung on which rows start, passing over those that hardly ever suffice.
func (w *lawWorker) firstLevel() int {
	level := 0
	switch {
	case w.loadings != nil || w.Dim == 1:
		level = 4
	case w.Dim <= 3:
		level = 2
	}
	if w.use != likelihood.Once {
		level /= 2
	}
	return max(min(level, len(w.rungs)-2), 0)
}

// addRows climbs the ladder with all rows of a piece at once, and adds each when two rungs agree.
func (w *lawWorker) addRows(ctx context.Context, in *predictor.Inputs, p piece) error {
	m := &w.means
	w.loadRows(in, p)
	for level, step := w.firstLevel(), 0; len(m.waiting) > 0; level, step = level+1, step+1 {
		m.now, m.before = m.before, m.now
		if err := w.average(ctx, level, step); err != nil {
			return err
		}
		if step == 0 && w.rungs != nil {
			continue
		}
		still := m.waiting[:0]
		for _, one := range m.waiting {
			mean, _ := w.meansOf(m.now, one.row)
			found := w.gapsOf(one.row)
			switch worst := max(found.MetricError, found.ThirdError); {
			case !(worst <= w.tolerance()) && level < len(w.rungs)-1:
				still = append(still, one)
			case !(worst <= unsettled) || !dense.Finite(mean...):
				return w.rowError(one.row, errors.New("the mean of a moment of the score did not converge; it may be infinite"))
			default:
				w.report.Merge(found)
				w.add(one.unit, one.row, mean, m.variables.at(w.varying+w.fixed, one.row))
			}
		}
		m.waiting = still
	}
	return nil
}

func (w *lawWorker) rowError(row int, cause error) error {
	return fmt.Errorf("no geometry at %s, over the range of its latent variables: %w", w.design.Describe(row, predictor.Columns(w.row.Log)), cause)
}

func (w *lawWorker) loadRows(in *predictor.Inputs, p piece) {
	m := &w.means
	m.variables.load(w.variables, in, p)
	if w.loadings != nil {
		m.loadings.load(w.loadings, in, p)
	}
	m.inputs.Latent, m.inputs.Shared = resized(m.inputs.Latent, w.Dim+w.varying, w.batch), sized(m.inputs.Shared, w.fixed)
	for j := range m.inputs.Shared {
		m.inputs.Shared[j] = m.variables.at(w.varying+j, p.lo)
	}
	m.weights, m.result = resized(m.weights, w.shareCount(), w.batch), resized(m.result, len(w.own), w.batch)
	size := (p.hi - p.lo) * (len(w.own) + w.names)
	m.now, m.before, m.waiting = sized(m.now, size), sized(m.before, size), m.waiting[:0]
	for unit := p.first; unit < p.last; unit++ {
		for row, hi := w.rows(unit); row < hi; row++ {
			m.waiting = append(m.waiting, member{unit, row})
		}
	}
}

func (w *lawWorker) shareCount() int {
	if w.tilted && w.rungs != nil {
		return 1 + w.names
	}
	return 1
}

func (w *lawWorker) gapsOf(row int) (found likelihood.Report) {
	if w.rungs == nil {
		return found
	}
	now, variances := w.meansOf(w.means.now, row)
	before, _ := w.meansOf(w.means.before, row)
	for a, variance := range variances {
		w.spread[a] = math.Sqrt(max(variance+now[a*(w.names+1)], 0))
	}
	found.MetricError, found.ThirdError = now.gaps(before, w.spread)
	return found
}

// average sets the means of the waiting rows by one rung.
func (w *lawWorker) average(ctx context.Context, level, step int) error {
	m := &w.means
	m.ruled, m.filled, m.spans = absent, 0, m.spans[:0]
	for _, one := range m.waiting {
		if !w.rule(one, level, step) {
			return w.noLaw(one.unit)
		}
		mean, variances := w.meansOf(m.now, one.row)
		clear(mean)
		copy(variances, m.variances)
		for from, n := 0, len(m.shares[0]); from < n; {
			at, count := m.filled, min(n-from, w.batch-m.filled)
			for a, z := range m.z {
				copy(m.inputs.Latent[a][at:], z[from:from+count])
			}
			for j, column := range m.inputs.Latent[w.Dim:] {
				kernel.Fill(column[at:at+count], m.variables.at(j, one.row))
			}
			for c, shares := range m.shares {
				copy(m.weights[c][at:], shares[from:from+count])
			}
			m.spans, m.filled, from = append(m.spans, span{one.row, at, at + count}), at+count, from+count
			if m.filled < w.batch {
				continue
			}
			if err := w.flush(ctx); err != nil {
				return err
			}
		}
	}
	return w.flush(ctx)
}

// rule sets a row's nodes and shares, unless they are the last row's. Far nodes are dropped, since the
// row's law may be beyond computing there; fewer at each step, so that the gap between rungs shows their loss.
func (w *lawWorker) rule(one member, level, step int) bool {
	m, q := &w.means, w.q
	if m.ruled != absent && (w.rungs == nil || w.prior[0].rows.same(one.row, m.ruled) && m.loadings.same(one.row, m.ruled)) {
		return true
	}
	m.ruled, m.variances = one.row, dense.Resize(m.variances, w.names)
	if w.rungs == nil {
		m.z, m.shares = resized(m.z, w.Dim, 1), resized(m.shares, 1, 1)
		for _, z := range m.z {
			z[0] = 0
		}
		m.shares[0][0] = 1
		return true
	}
	if !q.place(one.unit, w.rungs[level], w.basisOf(one)) || !dense.Finite(q.weigh(w.prior)) {
		return false
	}
	w.centreScores()
	for a, spread := range w.spread {
		m.variances[a] = spread * spread
	}
	least, s := math.Pow(10, -16-3*float64(step)), w.prior[0]
	m.z, m.shares = resized(m.z, w.Dim, 0), resized(m.shares, w.shareCount(), 0)
	for k, share := range q.p {
		if math.Abs(share) < least {
			continue
		}
		for a, z := range q.z {
			m.z[a] = append(m.z[a], z[k])
		}
		m.shares[0] = append(m.shares[0], share)
		for c := 1; c < len(m.shares); c++ {
			m.shares[c] = append(m.shares[c], share*s.out[s.log.first[c-1]][k])
		}
	}
	return true
}

// basisOf returns the directions along which a row's rule lies. For normal latents with covariance Σ that
// enter through aᵀz, it is the one line of their means given that, Σa/√(aᵀΣa). A quadratic score has the
// same mean given aᵀz as it has on that line, up to a constant that centring takes away.
func (w *lawWorker) basisOf(one member) []float64 {
	m, d, root := &w.means, w.Dim, w.q.modes.of(one.unit).root
	if w.loadings == nil {
		return root
	}
	m.basis = dense.Resize(m.basis, 2*d)
	basis, whitened := m.basis[:d], m.basis[d:]
	for a := range d {
		kernel.MulScalarAdd(whitened, root[a*d:], m.loadings.at(a, one.row), whitened)
	}
	largest := kernel.MaxAbs(whitened)
	if largest == 0 {
		whitened[0], largest = 1, 1 // the row is free of the latents, and any line serves
	}
	kernel.DivScalar(whitened, whitened, largest)
	kernel.DivScalar(whitened, whitened, math.Sqrt(dense.Dot(whitened, whitened)))
	dense.Mul(basis, root, whitened, d, d, 1)
	return basis
}

// flush takes the moments of the batch, and adds them to their rows' means.
func (w *lawWorker) flush(ctx context.Context) error {
	m, d := &w.means, w.names
	if m.filled == 0 {
		return nil
	}
	for _, column := range m.inputs.Latent {
		kernel.Fill(column[m.filled:], column[m.filled-1])
	}
	report, err := w.moments.Tensors(ctx, &m.inputs, w.use, m.result)
	if failure, ok := errors.AsType[*expect.RowError](err); ok {
		at := slices.IndexFunc(m.spans, func(s span) bool { return min(failure.Row, m.filled-1) < s.to })
		return w.rowError(m.spans[at].row, failure.Cause)
	} else if err != nil {
		return err
	}
	w.report.Method = report.Method
	w.report.Merge(report)
	for _, s := range m.spans {
		mean, _ := w.meansOf(m.now, s.row)
		for j, column := range m.result {
			mean[j] += kernel.Dot(m.weights[0][s.from:s.to], column[s.from:])
		}
		_, t, e := mean.parts(d)
		for c, weights := range m.weights[1:] {
			for ab, g := range m.result[:d*d] {
				a, b, cross := ab/d, ab%d, kernel.Dot(weights[s.from:s.to], g[s.from:])
				t[ab*d+c] += cross
				t[(a*d+c)*d+b] += cross
				t[c*d*d+ab] += cross
				e[ab*d+c] -= cross
			}
		}
	}
	m.filled, m.spans = 0, m.spans[:0]
	return nil
}
