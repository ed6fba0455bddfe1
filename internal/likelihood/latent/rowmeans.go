package latent

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// rowMeans is the space in which the rows of a piece are averaged over the prior.
type rowMeans struct {
	variables, loadings table
	waiting             []member  // rows that have not settled
	now, before         []float64 // a [rowMean] for each row

	// The rule of the last row: its nodes, and their shares alone and times each of the prior's scores.
	ruled     int
	z, shares [][]float64
	variances []float64
	basis     []float64
	batch     batch
}

type member struct {
	unit, row int
}

// rowMean is what one rung gives for a row.
type rowMean struct {
	tensors
	variances []float64 // of the prior's scores
	edge      []float64 // the part of G's diagonal that lies next to nodes which could not be computed
}

func (w *lawWorker) meanOf(all []float64, row int) rowMean {
	size, d := len(w.own), w.names
	own := all[(row-w.means.variables.lo)*(size+2*d):]
	return rowMean{own[:size], own[size : size+d], own[size+d : size+2*d]}
}

// atModes stands for the rung of one node at the prior's mode.
const atModes = -1

// firstLevel returns the rung on which rows start, passing over those that hardly ever suffice.
func (w *lawWorker) firstLevel() int {
	level := 0
	if w.loadings != nil || w.Dim <= 3 {
		level = 2
	}
	if w.use != likelihood.Once {
		level /= 2
	}
	return min(level, w.rungs.top())
}

// addRows climbs the ladder with all rows of a piece at once, and adds each when two rungs agree.
//
// The rows' own errors, and how far they are from normalised, are taken at the prior's mode. Far from it
// both are rounding noise that carries no weight, and what noise does matter shows between the rungs.
func (w *lawWorker) addRows(ctx context.Context) error {
	m := &w.means
	if len(m.waiting) == 0 {
		return nil
	}
	if err := w.average(ctx, atModes, 0); err != nil {
		return err
	}
	w.report.Method = m.batch.report.Method
	w.report.Merge(m.batch.report)
	if w.rungs == nil {
		return w.addSettled(true)
	}
	for level, step := w.firstLevel(), 0; len(m.waiting) > 0; level, step = level+1, step+1 {
		m.now, m.before = m.before, m.now
		err := w.average(ctx, level, step)
		if err == nil && step > 0 {
			err = w.addSettled(level == len(w.rungs)-1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addSettled adds the waiting rows that have settled, or all of them on the last rung.
func (w *lawWorker) addSettled(last bool) error {
	m := &w.means
	still := m.waiting[:0]
	for _, one := range m.waiting {
		mean := w.meanOf(m.now, one.row)
		found, lost := w.gapsOf(one.row)
		switch worst := max(found.MetricError, found.ThirdError); {
		case !(worst <= max(w.tolerance(), lost)) && !last:
			still = append(still, one)
		case !(worst <= unsettled) || !dense.Finite(mean.tensors...):
			return w.rowError(one.row, errors.New("the mean of a moment of the score did not converge; it may be infinite"))
		default:
			w.report.Merge(found)
			w.add(one.unit, one.row, mean.tensors, w.frequencies()[one.row-m.variables.lo])
		}
	}
	m.waiting = still
	return nil
}

func (w *lawWorker) frequencies() []float64 { return w.means.variables.columns[w.varying+w.fixed] }

func (w *lawWorker) rowError(row int, cause error) error {
	return fmt.Errorf("no geometry at %s, over the range of its latent variables: %w", w.design.Describe(row, predictor.Columns(w.row.Log)), cause)
}

func (w *lawWorker) loadRows(in *predictor.Inputs, p piece) {
	m := &w.means
	m.variables.load(w.variables, in, p)
	if w.loadings != nil {
		m.loadings.load(w.loadings, in, p)
	}
	w.resetBatch(p)
	size := (p.hi - p.lo) * (len(w.own) + 2*w.names)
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

// gapsOf returns a row's errors, and the part of them that no finer rung would take away.
func (w *lawWorker) gapsOf(row int) (found likelihood.Report, lost float64) {
	if w.rungs == nil {
		return found, 0
	}
	now := w.meanOf(w.means.now, row)
	for a, variance := range now.variances {
		variance += now.tensors[a*(w.names+1)]
		w.spread[a] = math.Sqrt(max(variance, 0))
		if now.edge[a] > 0 {
			lost = max(lost, now.edge[a]/variance)
		}
	}
	metric, third := now.gaps(w.meanOf(w.means.before, row).tensors, w.spread)
	return likelihood.Report{MetricError: max(metric, lost), ThirdError: max(third, lost)}, lost
}

// average sets the means of the waiting rows by one rung.
func (w *lawWorker) average(ctx context.Context, level, step int) error {
	m := &w.means
	m.ruled = absent
	for _, one := range m.waiting {
		if !w.rule(one, level, step) {
			return w.noLaw(one.unit)
		}
		mean := w.meanOf(m.now, one.row)
		clear(mean.tensors)
		clear(mean.edge)
		copy(mean.variances, m.variances)
		if err := w.queue(ctx, one.row); err != nil {
			return err
		}
	}
	return w.flush(ctx)
}

// rule sets a row's nodes and shares, unless they are the last row's. Far nodes are dropped, but fewer at
// each step, so that the gap between rungs shows their loss.
func (w *lawWorker) rule(one member, level, step int) bool {
	m, q := &w.means, w.q
	if m.ruled != absent && w.prior[0].rows.same(one.row, m.ruled) && (level == atModes || m.loadings.same(one.row, m.ruled)) {
		return true
	}
	m.ruled, m.variances = one.row, dense.Resize(m.variances, w.names)
	m.z, m.shares = resized(m.z, w.Dim, 0), resized(m.shares, w.shareCount(), 0)
	if level == atModes {
		for a, mode := range q.modes.of(one.unit).point {
			m.z[a] = append(m.z[a], mode)
		}
		for c := range m.shares {
			m.shares[c] = append(m.shares[c], 0)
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
	least, s := 1e-6*w.tolerance()*math.Pow(1e-3, float64(step)), w.prior[0]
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
