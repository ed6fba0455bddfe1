package blocks

import (
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
)

// lanczos keeps three vectors and no basis. The extreme Ritz value converges without one, and a second
// run of the same recurrence rebuilds its vector.
type lanczos struct {
	matrix                  Symmetric
	locked                  [][]float64
	previous, current, next []float64
}

type ritzPair struct {
	value, residual float64
	weights         []float64 // of the vectors of the basis
}

// orthogonalize takes from v its parts along some orthonormal vectors.
func orthogonalize(v []float64, basis [][]float64) {
	for _, known := range basis {
		kernel.MulScalarAdd(v, known, -kernel.Dot(known, v), v)
	}
}

func (l *lanczos) begin(start []float64) {
	copy(l.current, start)
	orthogonalize(l.current, l.locked)
	kernel.MulScalar(l.current, l.current, 1/norm(l.current))
	clear(l.previous)
}

// advance takes one step of β·next = (M − α)·current − last·previous, and returns the new α and β
// (Golub and Van Loan 2013, §10.1).
func (l *lanczos) advance(last float64) (alpha, beta float64) {
	l.matrix.Mul(l.next, l.current)
	kernel.MulScalarAdd(l.next, l.previous, -last, l.next)
	alpha = kernel.Dot(l.next, l.current)
	kernel.MulScalarAdd(l.next, l.current, -alpha, l.next)
	orthogonalize(l.next, l.locked)
	beta = norm(l.next)
	kernel.MulScalar(l.next, l.next, 1/beta)
	l.previous, l.current, l.next = l.current, l.next, l.previous
	return alpha, beta
}

// challenge looks for an eigenvalue whose size is above the bar. It returns the Ritz pair of largest size,
// once that is well above the bar or neither end of the spectrum can reach it.
func (l *lanczos) challenge(ctx context.Context, start []float64, bar, scale float64, mostSteps int) (ritzPair, error) {
	const fewestSteps = 24 // before which a small residual may only mean that the start had little of the vector
	var alphas, betas []float64
	l.begin(start)
	for step, beta := 1, 0.0; ; step++ {
		if err := ctx.Err(); err != nil {
			return ritzPair{}, err
		}
		var alpha float64
		alpha, beta = l.advance(beta)
		alphas, betas = append(alphas, alpha), append(betas, beta)
		last := step == mostSteps || !(beta > 1e-13*scale)
		if step%(1+step/50) != 0 && !last {
			continue
		}
		lead, other := extremePair(alphas, betas, 1), extremePair(alphas, betas, -1)
		if math.Abs(other.value) > math.Abs(lead.value) {
			lead, other = other, lead
		}
		decided := func(end ritzPair) bool {
			return end.residual <= 1e-8*scale || 10*end.residual < math.Abs(bar-math.Abs(end.value))
		}
		if last || decided(lead) && (math.Abs(lead.value) > bar || step >= fewestSteps && decided(other)) {
			return lead, nil
		}
	}
}

// rebuild returns a Ritz pair's vector.
func (l *lanczos) rebuild(ctx context.Context, start []float64, ritz ritzPair) ([]float64, error) {
	vector, beta := memory.Floats(len(start)), 0.0
	l.begin(start)
	for step, weight := range ritz.weights {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if step > 0 {
			_, beta = l.advance(beta)
		}
		kernel.MulScalarAdd(vector, l.current, weight, vector)
	}
	return vector, nil
}

// extremePair returns the highest (sign 1) or lowest (sign −1) eigenpair of the tridiagonal matrix T.
// It bisects for the least shift at which shift − sign·T is positive definite, and iterates inversely.
func extremePair(alphas, betas []float64, sign float64) ritzPair {
	m := len(alphas)
	size := kernel.MaxAbs(alphas) + 2*kernel.MaxAbs(betas[:m-1])
	weights, pivots := slices.Repeat([]float64{1}, m), make([]float64, m)
	if m == 1 || !(size > 0) {
		return ritzPair{alphas[0], betas[0], weights[:1]}
	}
	// factorize sets the pivots of the shifted matrix, and reports whether all are positive.
	factorize := func(shift float64) bool {
		for i, alpha := range alphas {
			pivots[i] = shift - sign*alpha/size
			if i > 0 {
				pivots[i] -= betas[i-1] / size * betas[i-1] / size / pivots[i-1]
			}
			if pivots[i] <= 0 {
				return false
			}
		}
		return true
	}
	below, above := -1.0, 1.01
	for range 54 {
		middle := (below + above) / 2
		isAbove := factorize(middle)
		if isAbove {
			above = middle
		} else {
			below = middle
		}
	}
	factorize(above + 1e-15)
	clear(weights[1:])
	for range 3 {
		for i := 1; i < m; i++ {
			weights[i] += sign * betas[i-1] / size / pivots[i-1] * weights[i-1]
		}
		weights[m-1] /= pivots[m-1]
		for i := m - 2; i >= 0; i-- {
			weights[i] = (weights[i] + sign*betas[i]/size*weights[i+1]) / pivots[i]
		}
		kernel.MulScalar(weights, weights, 1/norm(weights))
	}
	return ritzPair{sign * above * size, betas[m-1] * math.Abs(weights[m-1]), weights}
}
