package expect

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Inverter draws responses of one dimension by inverting the distribution function that the quadrature
// rule implies. It is safe to share between goroutines.
type Inverter struct {
	plan     *Plan
	inputs   predictor.Inputs
	response *predictor.Program
	known    sync.Map // keys → *distribution
	stored   atomic.Int64
}

// NewInverter returns an inverter for a density without statistics, at these inputs.
func NewInverter(s *predictor.Design, d Density, in predictor.Inputs) (*Inverter, error) {
	p := &Plan{design: s, density: d, method: likelihood.Quadrature}
	var err error
	p.integrand, err = newIntegrand(s, d)
	if err != nil {
		return nil, err
	}
	p.program, err = s.Compile(p.integrand.keys)
	if err != nil {
		return nil, err
	}
	v := &Inverter{plan: p, inputs: in}
	v.response, err = s.Compile(p.integrand.response)
	return v, err
}

// Draw sets y to a response for each row.
func (v *Inverter) Draw(ctx context.Context, y []float64, random *rand.Rand) error {
	in := v.inputs
	in.Y = [][]float64{y}
	w, keys, response := v.plan.worker(), v.plan.program.Open(&in), v.response.Open(&in)
	defer v.plan.workers.Put(w)
	defer keys.Close()
	defer response.Close()
	for lo := 0; lo < len(y); lo += tape.Batch {
		hi := min(lo+tape.Batch, len(y))
		columns := keys.Run(lo, hi)
		for i := range hi - lo {
			d, err := v.distribution(ctx, w, columns, i)
			if err != nil {
				return v.plan.explain(err, lo+i)
			}
			y[lo+i] = d.quantile(random.Float64())
		}
		copy(y[lo:], response.Run(lo, hi)[0])
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// distribution returns the law of row i of a batch, taking each distinct one once.
func (v *Inverter) distribution(ctx context.Context, w *worker, keys [][]float64, i int) (*distribution, error) {
	const mostStored = 1 << 23 // numbers; later rows are integrated anew each time
	w.text = w.text[:0]
	for k, column := range keys {
		w.key[k], w.text = column[i], binary.LittleEndian.AppendUint64(w.text, math.Float64bits(column[i]))
	}
	if d, ok := v.known.Load(string(w.text)); ok {
		return d.(*distribution), nil
	}
	var logMass [1]float64
	if _, err := w.integrator.moments(ctx, w.key, logMass[:]); err != nil {
		return nil, err
	}
	d := w.integrator.(*quadrature).distribution()
	if v.stored.Add(int64(len(d.panels)*(panelNodes+8))) < mostStored {
		v.known.Store(string(w.text), d)
	}
	return d, nil
}

// distribution holds, for each panel, the masses of its counts or the Legendre series of its density.
// With a panel mapped to [−1, 1] and its density f there, detail[k] = ½∫f·Pₖ, so f ≈ Σ (2k + 1)·detail[k]·Pₖ.
type distribution struct {
	main       peak
	round      bool // the response is a count, so a draw from an integrated panel is rounded
	panels     []panel
	cumulative []float64 // the mass up to the end of each panel, not normalised
	detail     [][panelNodes]float64
}

// The Kronrod rule integrates the product of two polynomials of this degree exactly.
const seriesDegree = 15

// legendre sets p[k] to Pₖ(x), by (k + 1)Pₖ₊₁ = (2k + 1)x·Pₖ − k·Pₖ₋₁.
func legendre(p *[seriesDegree + 2]float64, x float64) {
	p[0], p[1] = 1, x
	for k := 1; k <= seriesDegree; k++ {
		p[k+1] = (float64(2*k+1)*x*p[k] - float64(k)*p[k-1]) / float64(k+1)
	}
}

func (q *quadrature) distribution() *distribution {
	d := &distribution{main: q.main, round: q.locator.counts}
	total := 0.0
	var p [seriesDegree + 2]float64
	for i, stretch := range q.panels {
		var detail [panelNodes]float64
		for j := range detail {
			mass := q.weight[i*panelNodes+j] * q.p[i*panelNodes+j]
			total += mass
			if stretch.counts {
				detail[j] = mass
				continue
			}
			legendre(&p, kronrodNodes[j])
			for k := range seriesDegree + 1 {
				detail[k] += mass * p[k] / 2
			}
		}
		d.panels, d.cumulative, d.detail = append(d.panels, stretch), append(d.cumulative, total), append(d.detail, detail)
	}
	return d
}

// quantile maps a uniform variable to a draw. The panels are in no particular order.
func (d *distribution) quantile(u float64) float64 {
	last := len(d.panels) - 1
	mass := u * d.cumulative[last]
	i := sort.Search(last, func(i int) bool { return d.cumulative[i] > mass })
	if i > 0 {
		mass -= d.cumulative[i-1]
	}
	stretch, detail := d.panels[i], &d.detail[i]
	if stretch.counts {
		j := 0
		for ; j < panelNodes-1 && mass >= detail[j]; j++ {
			mass -= detail[j]
		}
		return min(stretch.lo+float64(j), stretch.hi)
	}
	// (2k + 1) ∫ P_k = P_{k+1} − P_{k−1}.
	var p [seriesDegree + 2]float64
	x := 0.0
	for step := 0.5; step > 1e-10; step /= 2 {
		legendre(&p, x)
		below := detail[0] * (x + 1)
		for k := 1; k <= seriesDegree; k++ {
			below += detail[k] * (p[k+1] - p[k-1])
		}
		x += math.Copysign(step, mass-below)
	}
	x = d.main.centre + d.main.scale*math.Sinh(stretch.lo+(stretch.hi-stretch.lo)*(x+1)/2)
	if d.round {
		return math.Round(x)
	}
	return x
}
