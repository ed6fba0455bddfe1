package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
)

// Survey looks for the other maxima of a criterion that is not concave. It climbs from fits to parts of
// the data, which outlying units cannot all spoil (Rousseeuw and Van Driessen, 2006), and from a known
// point with one parameter displaced, which leaves a saddle.
type Survey struct {
	Problem
	// Weighted is Σ wᵢℓᵢ over the units, with w in State.Omega.
	Weighted likelihood.Function
	// Remoteness says how far each unit lies from the bulk of the data.
	Remoteness []float64
	// Subsets is the number of parts of the data to start from.
	Subsets int
	// Displaced lists the parameters to displace.
	Displaced []int
}

// Peaks returns the rough position of each maximum found, apart from the one that origin leads to if it
// is a maximum already.
func (s Survey) Peaks(ctx context.Context, origin []float64, atMaximum bool) (peaks [][]float64) {
	var solver Solver
	var known []*Estimate
	s.Rough, s.Budget = true, 60
	climb := func(start []float64) bool {
		e, err := solver.Maximize(ctx, s.Problem, start)
		if err != nil || slices.ContainsFunc(known, func(k *Estimate) bool { return k.Distance(e.Theta) < 1 }) {
			return false
		}
		known, solver = append(known, new(*e)), Solver{}
		return true
	}
	if atMaximum {
		climb(origin)
	}
	for _, start := range slices.Concat(s.displaced(origin), s.partialFits(ctx, origin)) {
		if climb(start) {
			peaks = append(peaks, known[len(known)-1].Theta)
		}
	}
	return peaks
}

func (s Survey) displaced(origin []float64) (starts [][]float64) {
	all := slices.Clone(origin)
	for _, j := range s.Displaced {
		step := max(1, 2*math.Abs(origin[j])) // one side changes the sign
		if s.MaxStep[j] > 0 {
			step = s.MaxStep[j]
		}
		for _, side := range [2]float64{-1, 1} {
			start := slices.Clone(origin)
			start[j] += side * step
			starts = append(starts, start)
		}
		all[j] += step / float64(1+j)
	}
	return append(starts, all)
}

// partialFits returns a few steps towards the fit to each subset: first the units nearest the bulk, and
// then small random sets. The others keep a slight weight, so that every parameter stays identified.
func (s Survey) partialFits(ctx context.Context, origin []float64) (starts [][]float64) {
	const slight, steps = 1e-4, 6
	nearest := []float64{0.75, 0.5, 0.9}
	units := len(s.Remoteness)
	order, weights := make([]int, units), make([]float64, units)
	for u := range order {
		order[u] = u
	}
	sort.SliceStable(order, func(a, b int) bool { return s.Remoteness[order[a]] < s.Remoteness[order[b]] })
	problem, random := s.Problem, rand.New(rand.NewPCG(1, 1))
	problem.Function, problem.State.Omega, problem.Budget = s.Weighted, weights, steps
	var solver Solver
	for k := range s.Subsets {
		size := min(len(origin)+2+k%3*len(origin)/2, (units+1)/2)
		if k < len(nearest) {
			size = int(math.Ceil(nearest[k] * float64(units)))
		} else {
			random.Shuffle(units, func(a, b int) { order[a], order[b] = order[b], order[a] })
		}
		for position, u := range order {
			weights[u] = 1
			if position >= size {
				weights[u] = slight * float64(size) / float64(units)
			}
		}
		_, _ = solver.Maximize(ctx, problem, origin) // it need not arrive
		starts = append(starts, slices.Clone(solver.Theta))
	}
	return starts
}

// Equivalent reports whether two values of θ give every unit the same log-density, as when the
// components of a mixture change places.
func (s Survey) Equivalent(ctx context.Context, a, b []float64) bool {
	state, random := s.State, rand.New(rand.NewPCG(2, 2))
	state.Omega = make([]float64, len(s.Remoteness))
	for u := range state.Omega {
		state.Omega[u] = random.Float64()
	}
	var at [2]likelihood.Expansion
	for i, theta := range [2][]float64{a, b} {
		state.Theta = theta
		if s.Weighted.Expand(ctx, &state, &at[i]) != nil {
			return false
		}
	}
	return math.Abs(at[0].Value-at[1].Value) < 1e-4
}

// AddRemoteness adds to each row its squared distance from a column's median, in median absolute
// deviations. A column with half its values alike, such as a dummy, adds nothing.
func AddRemoteness(remoteness, column []float64) {
	sorted := slices.Sorted(slices.Values(column))
	median := sorted[len(sorted)/2]
	for i, x := range sorted {
		sorted[i] = math.Abs(x - median)
	}
	slices.Sort(sorted)
	deviation := sorted[len(sorted)/2]
	for i := 0; deviation > 0 && i < len(column); i++ {
		z := (column[i] - median) / deviation
		remoteness[i] += z * z
	}
}

// Distance returns √((θ − θ̂)ᵀA(θ − θ̂)), the distance of θ from the estimate in standard errors.
func (e *Estimate) Distance(theta []float64) float64 {
	step := slices.Clone(theta)
	for j := range step {
		step[j] -= e.Theta[j]
	}
	square := 0.0
	for j, x := range step {
		square -= x * dense.Dot(step, e.ThetaTheta[j*len(step):])
	}
	return math.Sqrt(math.Abs(square))
}

// Degenerate reports whether the information is all but singular. Newton's method then may have stopped
// on a point of inflection, as the skew-normal has at shape 0, and not on a maximum.
func (e *Estimate) Degenerate() bool {
	q := len(e.Theta)
	for j := range q {
		if pivot := e.factor[j*q+j]; pivot*pivot < 1e-8*e.scale(j) && !slices.Contains(e.held, j) {
			return true
		}
	}
	return false
}

// Restate takes the value and the score of another criterion at the same θ, and keeps the curvature.
func (e *Estimate) Restate(at *likelihood.Expansion) {
	e.Value, e.Expansion.Theta = at.Value, at.Theta
	step := slices.Clone(at.Theta)
	e.Solve(step)
	e.Decrement = dense.Dot(step, at.Theta)
}
