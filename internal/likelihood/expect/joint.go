package expect

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// factor is a set of responses that is independent of the others. Its density is the sum of its plans'.
type factor = []*Plan

func newJoint(s *predictor.Design, d Density, o Options, factors [][]Density) (*Plan, error) {
	p := &Plan{design: s, density: d, d: shape(len(d.First)), method: likelihood.Summation}
	for _, cases := range factors {
		var f factor
		for _, one := range cases {
			part, err := New(s, one, o)
			if err != nil {
				return nil, err
			}
			if p.uniforms == nil && part.method != likelihood.Summation {
				p.method, p.uniforms = part.method, part.uniforms
			}
			f = append(f, part)
		}
		p.factors = append(p.factors, f)
	}
	return p, nil
}

// jointMoments returns a column for each moment. They are cumulants, so those of the factors add.
func (p *Plan) jointMoments(ctx context.Context, in *predictor.Inputs, use likelihood.Use) ([][]float64, likelihood.Report, error) {
	room := func() [][]float64 { return tape.Buffers(p.d.width(), p.design.Rows()) }
	report := likelihood.Report{Method: p.method}
	total, mixed, next := room(), room(), [][]float64(nil)
	for _, f := range p.factors {
		for i, part := range f {
			into := mixed
			if i > 0 {
				if next == nil {
					next = room()
				}
				into = next
			}
			found, err := part.fill(ctx, in, use, 0, into)
			if err != nil {
				return nil, report, err
			}
			// A part alone is not meant to be normalised.
			report.Merge(likelihood.Report{MetricError: found.MetricError, ThirdError: found.ThirdError})
			if i > 0 {
				parallel.Ranges(p.design.Rows(), tall.Grain, func(lo, hi int) { p.d.mix(mixed, next, lo, hi) })
			}
		}
		for m, column := range total {
			kernel.Add(column, column, mixed[m])
		}
	}
	return total, report, nil
}

// mix overwrites the moments x of one density with those of its sum with another, whose moments are y.
// With shares p and q, and δ the gap in mean scores, the law of total cumulance adds pq δδ to G, and
// pq (p − q) δδδ and the three placements of pq δ (Gy − Gx) to T.
// To E_abc it adds pq δ_c times the gap in E ∂_a∂_b u. The share p is x's, and every gap is y's less x's.
func (d shape) mix(x, y [][]float64, lo, hi int) {
	n, gap := int(d), make([]float64, d.width())
	delta, second, g := gap[d.mean():], gap[d.second():], gap[d.g():]
	for row := lo; row < hi; row++ {
		for m := range gap {
			gap[m] = y[m][row] - x[m][row]
		}
		p, q := max(1/(1+math.Exp(gap[0])), leastChance), max(1/(1+math.Exp(-gap[0])), leastChance)
		x[0][row] = max(x[0][row], y[0][row]) - math.Log(max(p, q))
		for m := 1; m < len(gap); m++ {
			x[m][row] = p*x[m][row] + q*y[m][row]
		}
		for ab := range n * n {
			a, b := ab/n, ab%n
			x[d.g()+ab][row] += p * q * delta[a] * delta[b]
			for c := range n {
				x[d.t()+ab*n+c][row] += p * q * ((p-q)*delta[a]*delta[b]*delta[c] + delta[a]*g[b*n+c] + delta[b]*g[a*n+c] + delta[c]*g[ab])
				x[d.e()+ab*n+c][row] += p * q * second[ab] * delta[c]
			}
		}
	}
}

// eachJoint is [Plan.each] for a plan that has factors.
func (p *Plan) eachJoint(ctx context.Context, in *predictor.Inputs, use likelihood.Use, total []float64, take taker) (likelihood.Report, error) {
	moments, report, err := p.jointMoments(ctx, in, use)
	if err != nil {
		return report, err
	}
	w, batch := p.worker(), slices.Clone(moments)
	defer p.workers.Put(w)
	for lo := 0; lo < p.design.Rows(); lo += p.batch() {
		for m, column := range moments {
			batch[m] = column[lo:min(lo+p.batch(), p.design.Rows())]
		}
		w.check(batch)
		take(w, total, lo, batch)
	}
	report.Merge(w.report)
	return report, ctx.Err()
}

func (p *Plan) firstJointMeans(ctx context.Context, in *predictor.Inputs) ([]float64, error) {
	moments, _, err := p.jointMoments(ctx, in, likelihood.Once)
	if err != nil {
		return nil, err
	}
	means := make([]float64, p.d)
	for a := range means {
		means[a] = moments[p.d.mean()+a][0]
	}
	return means, nil
}
