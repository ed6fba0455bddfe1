package expect

import (
	"context"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// newTensors makes no room for E if the log-density is linear in ω, as under case weights.
func (p *Plan) newTensors(layout *blocks.Layout) *likelihood.Geometry {
	tensors := &likelihood.Geometry{G: layout.NewTensor(2), T: layout.NewTensor(3), E: blocks.Tensor{Layout: layout, Rank: 3}}
	if slices.ContainsFunc(p.density.Second, func(e expr.Expr) bool { return !graph.IsZero(e) }) {
		tensors.E = layout.NewTensor(3)
	}
	return tensors
}

// store writes the moments of a batch of units into the tensors.
func (d shape) store(tensors *likelihood.Geometry, lo int, columns [][]float64) {
	tensors.G.Store(lo, columns[d.g():d.t()])
	tensors.T.Store(lo, columns[d.t():d.e()])
	if tensors.E.Data != nil {
		tensors.E.Store(lo, columns[d.e():])
	}
}

// total returns the tensors of shared components. Rows are independent, so G, T and E add over them:
// these moments are multiplied by a number of rows.
func (p *Plan) total(layout *blocks.Layout, moments []float64, rows float64) *likelihood.Geometry {
	d, tensors := p.d, p.newTensors(layout)
	kernel.MulScalar(tensors.G.Data, moments[d.g():], rows)
	kernel.MulScalar(tensors.T.Data, moments[d.t():], rows)
	kernel.MulScalar(tensors.E.Data, moments[d.e():], rows)
	return tensors
}

// Geometry returns the geometry with the covariates held fixed. It may overwrite spare, an earlier result of
// this plan, which may be nil.
func (p *Plan) Geometry(ctx context.Context, in *predictor.Inputs, layout *blocks.Layout, use likelihood.Use, spare *likelihood.Geometry) (*likelihood.Geometry, error) {
	if layout.Locals() > 0 {
		if spare == nil {
			spare = p.newTensors(layout)
		}
		tensors := spare
		var err error
		tensors.Report, err = p.each(ctx, in, use, nil, func(_ *worker, _ []float64, lo int, columns [][]float64) { p.d.store(tensors, lo, columns) })
		return tensors, err
	}
	sums := make([]float64, p.d.width())
	report, err := p.each(ctx, in, use, sums, func(_ *worker, sum []float64, _ int, columns [][]float64) {
		for m, column := range columns {
			sum[m] += kernel.Sum(column)
		}
	})
	tensors := p.total(layout, sums, 1)
	tensors.Report = report
	return tensors, err
}

// pool sets the moments of a draw of both the row and its response. If baseline is not nil, a row's
// chance is its mass over the exponential of its baseline. With δ a row's mean score less the origin, and
// Ē the average over rows, the moments about the origin are
//
//	G_ab  = Ē[g_ab + δ_a δ_b]
//	T_abc = Ē[t_abc + g_ab δ_c + g_ac δ_b + g_bc δ_a + δ_a δ_b δ_c]
//	E_abc = Ē[e_abc + E(∂_a∂_b u) δ_c]
func (p *Plan) pool(ctx context.Context, in *predictor.Inputs, use likelihood.Use, baseline, moments []float64) (likelihood.Report, error) {
	d, n := p.d, int(p.d)
	origin, err := p.firstMeans(ctx, in)
	if err != nil {
		return likelihood.Report{}, err
	}
	// Moments are summed about the first row's mean score, which is near enough to lose no digits.
	clear(moments)
	report, err := p.each(ctx, in, use, moments, func(w *worker, sum []float64, lo int, columns [][]float64) {
		count := len(columns[0])
		weight, product, shifts := w.scratch[0][:count], w.scratch[1][:count], w.scratch[2:]
		kernel.Fill(weight, 1)
		if baseline != nil {
			kernel.Sub(weight, columns[0], baseline[lo:])
			kernel.Exp(weight, weight)
		}
		for a := range n {
			kernel.AddScalar(shifts[a][:count], columns[d.mean()+a], -origin[a])
			sum[d.mean()+a] += kernel.Dot(weight, shifts[a])
		}
		sum[0] += kernel.Sum(weight)
		for m := d.second(); m < d.width(); m++ {
			sum[m] += kernel.Dot(weight, columns[m])
		}
		for c := range n {
			kernel.Mul(product, weight, shifts[c])
			for ab := range n * n {
				a, b, cross := ab/n, ab%n, kernel.Dot(product, columns[d.g()+ab])
				sum[d.t()+ab*n+c] += cross
				sum[d.t()+(a*n+c)*n+b] += cross
				sum[d.t()+c*n*n+ab] += cross
				sum[d.e()+ab*n+c] += kernel.Dot(product, columns[d.second()+ab])
			}
		}
		for ab := range n * n {
			kernel.Mul(product, weight, shifts[ab/n])
			kernel.Mul(product, product, shifts[ab%n])
			sum[d.g()+ab] += kernel.Sum(product)
			for c := range n {
				sum[d.t()+ab*n+c] += kernel.Dot(product, shifts[c])
			}
		}
	})
	kernel.DivScalar(moments[1:], moments[1:], moments[0])
	d.centre(moments)
	return report, err
}

// firstMeans returns E ∂u in the first row.
func (p *Plan) firstMeans(ctx context.Context, in *predictor.Inputs) ([]float64, error) {
	if p.factors != nil {
		return p.firstJointMeans(ctx, in)
	}
	w, cursor := p.worker(), p.program.Open(in)
	defer p.workers.Put(w)
	defer cursor.Close()
	w.table = nil
	columns, err := w.moments(ctx, cursor.Run(0, 1), 0, 1)
	if err != nil {
		return nil, err
	}
	means := make([]float64, p.d)
	for a := range means {
		means[a] = columns[p.d.mean()+a][0]
	}
	return means, nil
}

// centre turns moments about a point into moments about the mean m, and forgets the mean and the mass:
// G_ab −= m_a m_b; then T_abc −= m_a G_bc + m_b G_ac + m_c G_ab + m_a m_b m_c; E_abc −= E(∂_a∂_b u) m_c.
func (d shape) centre(moments []float64) {
	n := int(d)
	mean, g := moments[d.mean():], moments[d.g():]
	for ab := range n * n {
		g[ab] -= mean[ab/n] * mean[ab%n]
	}
	for ab := range n * n {
		for a, b, c := ab/n, ab%n, 0; c < n; c++ {
			moments[d.t()+ab*n+c] -= mean[a]*g[b*n+c] + mean[b]*g[a*n+c] + mean[c]*g[ab] + mean[a]*mean[b]*mean[c]
			moments[d.e()+ab*n+c] -= moments[d.second()+ab] * mean[c]
		}
	}
	clear(moments[:d.g()])
}

// Pooled returns the geometry of a random design at ω⁰, where all units are alike. The baseline
// is as for a [Mixture], or nil if all rows are equally likely.
func (p *Plan) Pooled(ctx context.Context, in *predictor.Inputs, layout *blocks.Layout, use likelihood.Use, baseline []float64) (*likelihood.Geometry, error) {
	moments := make([]float64, p.d.width())
	report, err := p.pool(ctx, in, use, baseline, moments)
	var tensors *likelihood.Geometry
	if layout.Locals() == 0 {
		tensors = p.total(layout, moments, float64(p.design.Rows()))
	} else {
		tensors = p.newTensors(layout)
		tensors.G.Repeat(moments[p.d.g():p.d.t()])
		tensors.T.Repeat(moments[p.d.t():p.d.e()])
		tensors.E.Repeat(moments[p.d.e():])
	}
	tensors.Report = report
	return tensors, err
}

// Mixture is a random design away from ω⁰. Its plan takes every ω as shared, since each unit's own ω
// applies to whichever row the unit draws.
type Mixture struct {
	Plan     *Plan
	Inputs   predictor.Inputs
	Baseline []float64 // each row's log-mass at ω⁰, less the logarithm of any frequency

	once  sync.Once
	table *chebyshev.Table
}

// Geometry returns the geometry where the units have these values of each ω.
func (m *Mixture) Geometry(ctx context.Context, omegas [][]float64, layout *blocks.Layout) (*likelihood.Geometry, error) {
	d := m.Plan.d
	var shared struct {
		sync.Mutex
		report likelihood.Report
	}
	pool := func(ctx context.Context, omega, moments []float64) (float64, error) {
		in := m.Inputs
		in.Shared = omega
		report, err := m.Plan.pool(ctx, &in, likelihood.Once, m.Baseline, moments)
		shared.Lock()
		defer shared.Unlock()
		shared.report.Merge(report)
		return max(report.MetricError, report.ThirdError), err
	}
	function := func(ctx context.Context, point, values, sizes []float64) (float64, bool) {
		noise, err := pool(ctx, point, values)
		d.sizes(sizes, values)
		return noise, err == nil
	}
	m.once.Do(func() {
		if d <= chebyshev.MostDims && layout.Units > 1 && m.Plan.uniforms == nil {
			m.table = chebyshev.New(int(d), d.width())
		}
	})
	tensors, rowsPerUnit := m.Plan.newTensors(layout), float64(m.Plan.design.Rows()/layout.Units)
	err := parallel.Each(ctx, layout.Units, tall.Grain, func(from, to int) error {
		var reader chebyshev.Reader
		columns, moments := tape.Buffers(d.width(), min(to-from, tape.Batch)), make([]float64, d.width())
		points, point := make([][]float64, d), make([]float64, d)
		for lo := from; lo < to; lo += tape.Batch {
			count := min(tape.Batch, to-lo)
			for a := range points {
				points[a] = omegas[a][lo:]
			}
			_, missed := reader.Read(ctx, m.table, function, points, columns, count)
			for _, i := range missed {
				for a := range point {
					point[a] = points[a][i]
				}
				if _, err := pool(ctx, point, moments); err != nil {
					return err
				}
				for k, value := range moments {
					columns[k][i] = value * rowsPerUnit
				}
			}
			for k := range columns {
				columns[k] = columns[k][:count]
			}
			d.store(tensors, lo, columns)
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
	tensors.Report = shared.report
	tensors.Method = m.Plan.method
	return tensors, err
}
