package gaussian

import (
	"context"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// local is a cluster's term with its derivatives along the directions. Only the lower triangle of the
// Hessian is set.
// Entry (a, b) of it is at a·n + b, for n directions.
type local struct {
	value             float64
	gradient, hessian []float64
}

// thinRun is how many clusters in a row a thinned sum takes.
const thinRun = 16

// each calls do for each cluster on all cores, and adds up its sums in total.
func (p *program) each(ctx context.Context, at *likelihood.State, total []float64, do func(w *worker, sum []float64, u int) error) error {
	in, count := p.inputs(at), p.Groups.Count()
	rowsPerTask := 1024
	if p.rotation == nil || p.PerRow {
		rowsPerTask = 256
	}
	grain := max(1, rowsPerTask*count/p.Design.Rows()) * max(at.Thin, 1)
	return parallel.Sum(ctx, total, count, grain, func(sum []float64, from, to int) error {
		w := p.worker(in)
		defer w.close()
		for u := from; u < to; u++ {
			if at.Thin > 1 && u/thinRun%at.Thin != 0 {
				continue
			}
			if err := w.prepare(u); err != nil {
				return err
			}
			if err := do(w, sum, u); err != nil {
				return err
			}
			if w.m > 100 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		w.flushTheta(sum)
		return nil
	})
}

// totals says where the sums over clusters stand: those in θ, the value, and then for each shared ω
// its derivative, its second derivatives in θ and those in the shared ω.
type totals struct {
	q, shared int
	theta     int
}

func (t totals) size() int     { return t.row(t.shared) }
func (t totals) row(a int) int { return t.theta + 1 + a*(1+t.q+t.shared) }

// Expand implements [likelihood.Function].
func (p *program) Expand(ctx context.Context, at *likelihood.State, into *likelihood.Expansion) error {
	q := p.Design.Q
	t := totals{q: q, shared: min(p.layout.Shared, p.omegas)}
	if p.Theta {
		t.theta = q + q*q
	}
	if p.Omega {
		into.Omega, into.OmegaOmega = make([]float64, p.layout.Size()), p.layout.NewTensor(2)
	}
	if p.Mixed {
		if err := limit.DenseEntries.Check(p.layout.Size() * q); err != nil {
			return err
		}
		into.Mixed = tall.New(p.layout.Size(), q)
	}
	total := dense.Resize(into.Theta, t.size())
	err := p.each(ctx, at, total, func(w *worker, sum []float64, u int) error {
		l := w.term()
		sum[t.theta] += l.value
		if !dense.Finite(l.value) {
			return &likelihood.NotFinite{Cause: fmt.Sprintf("it is %v in cluster %q", l.value, p.Groups.Labels[u])}
		}
		if p.Theta {
			w.addTheta(sum, l)
		}
		if w.dim > 0 {
			w.addOmega(sum, t, u, l, into)
		}
		return nil
	})
	into.Value, into.Theta, into.ThetaTheta = total[t.theta], total[:min(q, t.theta)], total[min(q, t.theta):t.theta]
	if p.Theta {
		dense.Mirror(into.ThetaTheta, q)
	}
	p.placeShared(total, t, into)
	return err
}

func (p *program) placeShared(total []float64, t totals, into *likelihood.Expansion) {
	dim := p.layout.Dim(0)
	for a := range t.shared {
		row, component := total[t.row(a):], p.layout.Locals()+a
		for j := 0; p.Mixed && j < t.q; j++ {
			into.Mixed.Dense[j].Values[component] = row[1+j]
		}
		if p.Omega { // units add up, so the first can hold the total
			into.Omega[component] = row[0]
			copy(into.OmegaOmega.Block(0)[(dim-t.shared+a+1)*dim-t.shared:], row[1+t.q:][:t.shared])
		}
	}
}

// addTheta keeps a cluster's derivatives along its directions, until those change.
func (w *worker) addTheta(sum []float64, l local) {
	n := len(w.directions)
	if len(w.pending) == 0 {
		w.pending = dense.Resize(w.pending, n+n*n)
	}
	kernel.Add(w.pending[:n], w.pending, l.gradient)
	kernel.Add(w.pending[n:], w.pending[n:], l.hessian)
	if !w.alike {
		w.flushTheta(sum)
	}
}

// flushTheta carries the pending derivatives from the directions to the parameters. If θⱼ moves direction a
// by cₐⱼ, then ∂ⱼℓ = Σₐ cₐⱼℓₐ and ∂ⱼ∂ₖℓ = Σₐᵦ cₐⱼcᵦₖℓₐᵦ. The sum holds the score, and then the q×q Hessian.
func (w *worker) flushTheta(sum []float64) {
	if len(w.pending) == 0 {
		return
	}
	q, n := w.Design.Q, len(w.directions)
	l, hessian := local{gradient: w.pending[:n], hessian: w.pending[n:]}, sum[q:]
	w.pending = w.pending[:0]
	for a := w.dim; a < n; a++ {
		row := l.hessian[a*n:][:a+1]
		row[a] /= 2 // AddPair counts both orders
		for i := range w.directions[a].params {
			x := &w.directions[a].params[i]
			sum[x.At] += x.Scale * l.gradient[a]
			for b := w.dim; b <= a; b++ {
				for j := range w.directions[b].params {
					y := &w.directions[b].params[j]
					tall.AddPair(hessian, q, x.At, y.At, x.Scale*y.Scale*row[b])
				}
			}
		}
	}
}

// addOmega places cluster u's derivatives in ω: the local ones in the expansion, and the shared in the sums.
func (w *worker) addOmega(sum []float64, t totals, u int, l local, into *likelihood.Expansion) {
	n, locals := len(w.directions), w.dim-t.shared
	if locals > 0 {
		w.components = w.layout.Components(u, w.components)
	}
	for a := range w.dim {
		for b := w.dim; w.Mixed && b < n; b++ {
			for _, x := range w.directions[b].params {
				if value := x.Scale * l.hessian[b*n+a]; a < locals {
					into.Mixed.Dense[x.At].Values[w.components[a]] += value
				} else {
					sum[t.row(a-locals)+1+x.At] += value
				}
			}
		}
		if !w.Omega {
			continue
		}
		if a < locals {
			into.Omega[w.components[a]] = l.gradient[a]
		} else {
			sum[t.row(a-locals)] += l.gradient[a]
		}
		for b := range w.dim {
			if value := l.hessian[max(a, b)*n+min(a, b)]; min(a, b) < locals {
				into.OmegaOmega.Block(u)[a*w.dim+b] = value
			} else {
				sum[t.row(a-locals)+1+t.q+b-locals] += value
			}
		}
	}
}

// term returns what the request asks of the loaded cluster, along its directions.
func (w *worker) term() local {
	n := len(w.directions)
	l := local{gradient: w.take(n), hessian: w.take(n * n)}
	switch {
	case w.Summand.Defined():
		w.summand(&l)
		return l
	case w.density:
		tangents, _ := w.differentiate(&w.plain, &w.tangents[0], nil)
		w.metric(l.hessian, tangents)
		return l
	}
	residual := w.takeDirty(w.m)
	kernel.Sub(residual, w.in.Y[0][w.lo:], w.values(eachRow, w.plain.mean.value))
	tangents, z := w.differentiate(&w.plain, &w.tangents[0], residual)
	if w.Directional {
		w.directionalLog(&l, tangents, z)
	} else {
		w.log(&l, tangents, z)
	}
	w.weigh(&l)
	return l
}

// summand sets the sum of an expression over the cluster's rows. It takes the place of the mean.
func (w *worker) summand(l *local) {
	f := &w.plain
	if w.Directional {
		f = &w.directional
	}
	l.value = kernel.Sum(w.values(eachRow, f.mean.value))
	for a := range w.directions {
		l.gradient[a] = kernel.Sum(w.meanChange(f, &w.directions[a]))
	}
	ones := w.takeDirty(w.m)
	kernel.Fill(ones, 1)
	w.addCurvature(l.hessian, f, functional{mean: ones})
}

// pushed returns a tangent's v = m + Sz.
func (w *worker) pushed(t *tangent, z []float64) []float64 {
	if t.cov.block == nil && t.mean != nil {
		return t.mean
	}
	v := w.take(len(z))
	copy(v, t.mean)
	w.addProduct(v, 1, t.cov, z)
	return v
}

// slope returns D¹ = (zᵀv + zᵀm − tr S)/2 along a tangent, given zᵀv.
func (w *worker) slope(t *tangent, z []float64, zv float64) float64 {
	if t.mean != nil {
		zv += kernel.Dot(z, t.mean)
	}
	return (zv - w.trace(t.cov)) / 2
}

// score returns D¹ as a functional.
func (w *worker) score(z []float64) functional {
	minusOne, half := matrix{w.take(w.d * w.d), -1}, w.takeDirty(len(z))
	for i := range w.d {
		minusOne.block[i*w.d+i] = -1
	}
	kernel.MulScalar(half, z, 0.5)
	return w.functional(z, minusOne, half, z)
}

// log sets ℓ = −(m·log 2π + log|Σ| + zᵀz)/2, with ∂ₐℓ = D¹(a) and ∂ₐ∂ᵦℓ = D²(a, b) + D¹(ab), where ab
// stands for the second derivative of the mean and the covariance.
func (w *worker) log(l *local, tangents []tangent, z []float64) {
	n := len(tangents)
	l.value = -(float64(w.m)*math.Log(2*math.Pi) + w.logDet + kernel.Dot(z, z)) / 2
	vs := w.vectors[:0]
	for a := range tangents {
		vs = append(vs, w.pushed(&tangents[a], z))
	}
	w.vectors = append(vs, z)
	kernel.Cross(l.gradient, n, w.vectors[n:], vs, len(z))
	for a := range tangents {
		if t := &tangents[a]; t.cov.block != nil {
			l.gradient[a] = w.slope(t, z, l.gradient[a])
		}
	}
	if w.Theta {
		kernel.Gram(l.hessian, n, vs, vs, len(z))
	} else {
		kernel.Cross(l.hessian, n, vs, vs[:w.dim], len(z))
	}
	kernel.Neg(l.hessian, l.hessian)
	w.addTraces(l.hessian, tangents)
	if w.plain.seconds != nil {
		w.addCurvature(l.hessian, &w.plain, w.score(z))
	}
}

// addTraces adds tr(Sa Sb)/2.
func (w *worker) addTraces(dst []float64, tangents []tangent) {
	for b := range tangents {
		for a := b; tangents[b].cov.block != nil && a < len(tangents); a++ {
			dst[a*len(tangents)+b] += w.inner(tangents[a].cov, tangents[b].cov) / 2
		}
	}
}

// directionalLog sets the derivative of the log-density along λ, and the two derivatives of that. With a dot
// for the derivative along λ, and ab as in [worker.log], they are D¹(λ), D²(a, λ) + D¹(ȧ) and
//
//	D³(a, b, λ) + D²(ȧ, b) + D²(a, ḃ) + D²(ab, λ) + D¹(ȧb).
func (w *worker) directionalLog(l *local, tangents []tangent, z []float64) {
	directional, mean := w.differentiate(&w.directional, &w.tangents[1], w.values(eachRow, w.directional.mean.value))
	lambda := tangent{mean, w.whitenCov(w.takeDirty(w.d*w.d), w.covariance(&w.directional))}
	along := w.pushed(&lambda, z)
	l.value = w.slope(&lambda, z, kernel.Dot(z, along))
	// D²(ȧ, b) and half of D³(a, b, λ) together are tr(Ea Sb)/2 − eaᵀvb, where
	// Ea = Sȧ − Sa Sλ and ea = vȧ − Sa vλ − Sλ va/2.
	n := len(tangents)
	vs, es, matrices := make([][]float64, n), make([][]float64, n), make([]matrix, n)
	for a, t := range tangents {
		v := w.pushed(&directional[a], z)
		vs[a] = w.pushed(&tangents[a], z)
		l.gradient[a] = w.slope(&directional[a], z, kernel.Dot(z, v)) + w.inner(t.cov, lambda.cov)/2 - kernel.Dot(vs[a], along)
		es[a] = append(w.takeDirty(len(z))[:0], v...)
		w.addProduct(es[a], -1, t.cov, along)
		w.addProduct(es[a], -0.5, lambda.cov, vs[a])
		matrices[a] = w.product(w.takeDirty(w.d*w.d), t.cov, lambda.cov)
	}
	for a := range n {
		for b := range a + 1 {
			for _, pair := range [2][2]int{{a, b}, {b, a}} {
				s := tangents[pair[1]].cov
				l.hessian[a*n+b] += (w.inner(directional[pair[0]].cov, s)-w.inner(matrices[pair[0]], s))/2 - kernel.Dot(es[pair[0]], vs[pair[1]])
			}
		}
	}
	against := w.takeDirty(len(z))
	kernel.Neg(against, along)
	w.addCurvature(l.hessian, &w.plain, w.functional(against, lambda.cov, against, z))
	w.addCurvature(l.hessian, &w.directional, w.score(z))
}

// weigh multiplies by the cluster's weight W, which depends on ω alone:
// ∂ₐ∂ᵦ(Wℓ) = W·ℓₐᵦ + Wₐℓᵦ + Wᵦℓₐ + Wₐᵦℓ.
func (w *worker) weigh(l *local) {
	weight := w.values(eachCluster, w.weight.value)[0]
	if weight == 1 && len(w.weight.first)+len(w.weight.second) == 0 {
		return
	}
	total := func(terms []term) (sum float64) {
		for _, t := range terms {
			sum += w.values(eachCluster, t.output)[0]
		}
		return sum
	}
	n := len(w.directions)
	slopes := w.take(n)
	for a := range w.dim {
		slopes[a] = total(w.weight.first[w.directions[a].variable])
	}
	for a := range n {
		for b := range a + 1 {
			l.hessian[a*n+b] = weight*l.hessian[a*n+b] + slopes[a]*l.gradient[b] + slopes[b]*l.gradient[a]
			if a < w.dim {
				l.hessian[a*n+b] += l.value * total(w.weight.second[[2]int{w.directions[a].variable, w.directions[b].variable}])
			}
		}
	}
	for a := range n {
		l.gradient[a] = weight*l.gradient[a] + slopes[a]*l.value
	}
	l.value *= weight
}
