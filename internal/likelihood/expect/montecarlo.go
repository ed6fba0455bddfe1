package expect

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

const (
	batches      = 32 // independent, so that their spread gives a standard error
	defaultDraws = 1 << 15
	worstSampled = 0.1 // relative standard error of G
)

// uniforms returns points of the open unit cube, batch after batch. All rows use the same ones, so
// rows with the same distribution get the same answer.
func uniforms(dims int, o Options, quasi bool) *mat.Dense {
	size := defaultDraws / batches
	if o.Draws > 0 {
		size = max((o.Draws+batches-1)/batches, 16)
	}
	source := rand.NewPCG(o.Seed, 0x6d6f6e7465)
	points, random := mat.NewDense(size*batches, dims, nil), rand.New(source)
	for b := 0; quasi && b < batches; b++ {
		halton := samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(dims, source), Src: source}
		halton.Sample(points.Slice(b*size, (b+1)*size, 0, dims).(*mat.Dense))
	}
	data := points.RawMatrix().Data
	for i := range data {
		if !quasi {
			data[i] = random.Float64()
		}
		data[i] = min(max(data[i], 0x1p-53), 1-0x1p-53)
	}
	return points
}

// monteCarlo averages over draws from a user's sampler, or else from a fitted proposal with weights.
type monteCarlo struct {
	*integrand
	sampler              *Sampler
	uniforms             *mat.Dense
	logs, values, points *tape.Runner
	nodes

	x, inputs       [][]float64
	logProposal     []float64
	centre, root    []float64 // the proposal is centre + root·z, for independent t₂ variables z
	part, sum, size []float64
}

func newMonteCarlo(f *integrand, d shape, sampler *Sampler, uniforms *mat.Dense) *monteCarlo {
	draws, _ := uniforms.Dims()
	k := len(f.response)
	m := &monteCarlo{integrand: f, sampler: sampler, uniforms: uniforms, nodes: nodes{d: d},
		logs: f.log.NewRunner(tape.Batch), values: f.all.NewRunner(tape.Batch), points: f.landmarks.NewRunner(1),
		x: tape.Buffers(k, draws), inputs: make([][]float64, k), logProposal: make([]float64, draws),
		part: make([]float64, d.width()), size: make([]float64, d.width())}
	return m
}

// moments averages over all the draws. Its standard error is √(Σ(m_b − m)²/(B(B − 1))), over the B batches.
func (m *monteCarlo) moments(ctx context.Context, key, moments []float64) (accuracy, error) {
	m.ctx = ctx
	for _, runner := range [...]*tape.Runner{m.logs, m.values, m.points} {
		runner.SetScalars(key)
	}
	draws := len(m.logProposal)
	if m.sampler != nil {
		m.sample()
	} else if err := m.adapt(); err != nil {
		return accuracy{}, err
	} else {
		m.propose(draws)
	}
	if err := m.weigh(m.values, draws); err != nil {
		return accuracy{}, err
	}
	m.measure(moments, 0, draws, nil)
	m.sum = dense.Resize(m.sum, len(moments))
	for b := range batches {
		m.measure(m.part, b*draws/batches, (b+1)*draws/batches, nil)
		kernel.Sub(m.part, m.part, moments)
		kernel.MulAdd(m.sum, m.part, m.part, m.sum)
	}
	if err := ctx.Err(); err != nil {
		return accuracy{}, err
	}
	m.d.sizes(m.size, moments)
	var a accuracy
	for i := m.d.g(); i < len(moments); i++ {
		relative := 0.0
		if m.sum[i] != 0 {
			relative = math.Sqrt(m.sum[i]/(batches*(batches-1))) / m.size[i]
		}
		if i < m.d.t() {
			a.metric = max(a.metric, relative)
		} else {
			a.third = max(a.third, relative)
		}
	}
	if !(a.metric <= worstSampled) || !dense.Finite(moments...) {
		return a, fmt.Errorf("the Monte Carlo estimate did not converge (relative standard error %.2g with %d draws); "+
			"a moment of the score may be infinite, or more draws are needed", a.metric, draws)
	}
	return a, nil
}

// sample sets x by the user's sampler.
func (m *monteCarlo) sample() {
	inputs, y := make([]float64, len(m.sampler.Inputs)), make([]float64, len(m.x))
	for i, point := range m.points.Run(nil, 1)[1:] {
		inputs[i] = point[0]
	}
	draw := m.sampler.At(inputs)
	for i := range m.logProposal {
		if i%tape.Batch == 0 && m.ctx.Err() != nil {
			return
		}
		draw(m.uniforms.RawRowView(i), y)
		for k, value := range y {
			m.x[k][i] = value
		}
	}
}

// weigh evaluates the first draws, and turns their log-density into a log-weight.
// That is u − log proposal, or 0 for a draw from the user's sampler.
func (m *monteCarlo) weigh(runner *tape.Runner, draws int) error {
	m.resize(draws)
	kernel.Fill(m.weight, 1/float64(draws))
	for _, statistic := range m.raw {
		clear(statistic)
	}
	for lo := 0; lo < draws; lo += tape.Batch {
		if err := m.ctx.Err(); err != nil {
			return err
		}
		for k, x := range m.x {
			m.inputs[k] = x[lo:]
		}
		for k, values := range runner.Run(m.inputs, min(tape.Batch, draws-lo)) {
			copy(m.raw[k][lo:], values)
		}
	}
	if m.sampler == nil {
		kernel.Sub(m.raw[0], m.raw[0], m.logProposal)
	} else if i := slices.IndexFunc(m.raw[0], func(h float64) bool { return !dense.Finite(h) }); i >= 0 {
		return fmt.Errorf("the sampler drew %v, where the log-density is %v", m.x[0][i], m.raw[0][i])
	} else {
		clear(m.raw[0])
	}
	return m.prepare()
}

// propose sets x = centre + root·z. The t₂ quantile is z = (2u − 1)/r with r = √(2u(1 − u)), and its density r³.
func (m *monteCarlo) propose(draws int) {
	k := len(m.x)
	z, volume := make([]float64, k), 0.0
	for a := range k {
		volume += math.Log(m.root[a*k+a])
	}
	for i := range draws {
		density := 1.0
		for a, u := range m.uniforms.RawRowView(i) {
			spread := math.Sqrt(2 * u * (1 - u))
			z[a], density = (2*u-1)/spread, density*spread*spread*spread
			m.x[a][i] = m.centre[a] + dense.Dot(z[:a+1], m.root[a*k:])
		}
		m.logProposal[i] = math.Log(density) - volume
	}
}

// adapt finds the mass one coordinate at a time, and then matches the proposal to weighted draws.
// The centre becomes their mean, and root·rootᵀ 0.7 times their covariance.
func (m *monteCarlo) adapt() error {
	const sweeps, rounds, pilot = 6, 10, 2048
	k := len(m.x)
	m.centre, m.root = dense.Resize(m.centre, k), dense.Resize(m.root, k*k)
	for sweep := range sweeps * k {
		axis := sweep % k
		l := locator{log: func(heights, xs []float64) {
			for a, x := range m.x {
				kernel.Fill(x[:len(xs)], m.centre[a])
			}
			copy(m.x[axis], xs)
			copy(heights, m.logs.Run(m.x, len(xs))[0])
		}}
		if err := l.find(nil, math.Inf(1)); err != nil {
			return err
		}
		m.centre[axis], m.root[axis*k+axis] = l.peaks[0].centre, l.peaks[0].scale
	}
	draws, spread := min(pilot, len(m.logProposal)), make([]float64, k*k)
	for range rounds {
		m.propose(draws)
		if err := m.weigh(m.logs, draws); err != nil {
			return err
		}
		kernel.DivScalar(m.p, m.p, kernel.Sum(m.p))
		for a, x := range m.x {
			m.centre[a] = kernel.Dot(m.p, x)
			kernel.AddScalar(x[:draws], x, -m.centre[a])
			kernel.Mul(m.work[0], m.p, x)
			for b := range a + 1 {
				spread[a*k+b] = 0.7 * kernel.Dot(m.work[0], m.x[b]) // t₂ is wider than its scale
			}
		}
		if effective := 1 / kernel.Dot(m.p, m.p); effective > float64(2*k) && dense.Cholesky(spread, k) {
			copy(m.root, spread)
		}
	}
	return nil
}
