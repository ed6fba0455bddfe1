package overturn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// last is the slope of a unit that must not be chosen.
const last = -1e300

// slopes returns about how much of the margin at a refit each unit's removal takes away, or has taken.
// It is nil if that cannot be had.
func (s *search) slopes(ctx context.Context, a *aim, at *Refit) []float64 {
	if s.mixed != nil {
		s.spent++
		for _, r := range [...]*Refit{at, s.whole} {
			if slopes, err := s.differentiate(ctx, a, r); err == nil && dense.Finite(kernel.Sum(slopes)) {
				return slopes
			}
		}
		return nil
	}
	if s.singles == nil {
		jobs := make([]job, s.Units.Count)
		for unit := range jobs {
			jobs[unit] = job{[]int{unit}, s.whole}
		}
		s.singles = s.refit(ctx, jobs...)
		s.exhausted = max(s.exhausted, 1)
	}
	var slopes []float64
	for _, r := range s.singles {
		slope := last
		if r.Failure == nil {
			slope = a.margin(s.whole) - a.margin(r)
		}
		slopes = append(slopes, slope)
	}
	return slopes
}

// differentiate returns ∂margin/∂ω. With λ = A⁻¹∇f, the value f has the slope Δλ and its variance
// V = ∇fᵀλ has Δ′λ + ΔA⁻¹(2∇f′ + L″′λ), where a prime is the derivative along λ. A difference will do
// for that, as the slopes only propose.
func (s *search) differentiate(ctx context.Context, a *aim, at *Refit) ([]float64, error) {
	e, w := at.estimate, s.worker(0)
	w.weigh(at.Units, 0)
	defer w.weigh(at.Units, 1)
	q, slopes := len(e.Theta), make([]float64, s.Units.Count)
	_, gradient, err := s.quantity(ctx, e.Theta, e.Held())
	if err != nil {
		return nil, err
	}
	lambda := slices.Clone(gradient)
	e.Solve(lambda)
	here, ahead := &s.expansions[0], &s.expansions[1]
	if err := s.mixed.Expand(ctx, &likelihood.State{Theta: e.Theta, Y: s.Y, Omega: w.weights}, here); err != nil {
		return nil, err
	}
	if !a.wald {
		kernel.MulScalar(lambda, lambda, a.scale)
		here.Mixed.Mul(slopes, lambda)
		return slopes, nil
	}
	step, theta := 1e-4/at.SE, make([]float64, q)
	kernel.MulScalarAdd(theta, lambda, step, e.Theta)
	_, gradientAhead, err := s.quantity(ctx, theta, e.Held())
	if err = cmp.Or(err, s.mixed.Expand(ctx, &likelihood.State{Theta: theta, Y: s.Y, Omega: w.weights}, ahead)); err != nil {
		return nil, err
	}
	change := make([]float64, q)
	for j := range q {
		change[j] = 2*(gradientAhead[j]-gradient[j]) + dense.Dot(lambda, ahead.ThetaTheta[j*q:]) - dense.Dot(lambda, here.ThetaTheta[j*q:])
	}
	e.Solve(change)
	// z = f/√V has the slope (f′ − fV′/2V)/√V.
	ofValue := a.scale / at.SE
	ofVariance := -ofValue * at.Value / (2 * at.SE * at.SE * step)
	both := make([]float64, 2*q)
	for j := range q {
		both[j], both[q+j] = ofValue*lambda[j]+ofVariance*(change[j]-lambda[j]), ofVariance*lambda[j]
	}
	tall.Join(here.Mixed, ahead.Mixed).Mul(slopes, both)
	return slopes, nil
}

// falling sorts units by falling slope.
func falling(units []int, slopes []float64) {
	slices.SortFunc(units, func(a, b int) int { return cmp.Or(cmp.Compare(slopes[b], slopes[a]), cmp.Compare(a, b)) })
}

// steepest returns, in rising order, the fewest units of largest slope whose slopes add up to more than
// the total, or all with a positive slope if they do not. It takes from least to most units, whatever
// their slopes. Only the bin of slopes in which the set ends is sorted.
func steepest(slopes []float64, total float64, least, most int) []int {
	shift := 52 // a bin for each power of two; for many units, for each sixteenth of one
	if len(slopes) > 1<<14 {
		shift = 48
	}
	bins := 1 << (63 - shift)
	bin := func(slope float64) int { return int(max(int64(math.Float64bits(slope)), 0) >> shift) } // 0 unless positive
	counts, sums := make([]int, bins), make([]float64, bins)
	for _, slope := range slopes {
		counts[bin(slope)]++
		sums[bin(slope)] += slope
	}
	enough := func(count int, sum float64) bool { return count >= most || count >= least && sum > total }
	edge, count, sum := bins-1, 0, 0.0
	for edge > 0 && !enough(count+counts[edge], sum+sums[edge]) {
		count, sum = count+counts[edge], sum+sums[edge]
		edge--
	}
	var undecided []int
	for unit, slope := range slopes {
		if bin(slope) == edge && (edge > 0 || count < least) {
			undecided = append(undecided, unit)
		}
	}
	falling(undecided, slopes)
	taken := 0
	for taken < len(undecided) && !enough(count+taken, sum) && (edge > 0 || count+taken < least) {
		sum += slopes[undecided[taken]]
		taken++
	}
	undecided = undecided[:taken]
	slices.Sort(undecided)
	units := make([]int, 0, count+taken)
	for unit, slope := range slopes {
		if len(undecided) > 0 && undecided[0] == unit {
			units, undecided = append(units, unit), undecided[1:]
		} else if bin(slope) > edge {
			units = append(units, unit)
		}
	}
	return units
}
