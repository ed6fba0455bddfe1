package blocks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// davidson grows an orthonormal basis by residuals that are divided by θ less the matrix's diagonal
// (Davidson 1975). That takes few products where entries of the diagonal make the leading eigenvalues,
// however close these are.
type davidson struct {
	matrix        Symmetric
	diagonal      []float64
	basis, images [][]float64
	spare         [][]float64
	width         int       // the most vectors in the basis
	projected     []float64 // the lower triangle of basisᵀ·images, width × width
	products      int       // how many more may be made
	guided        bool      // by the diagonal
	ritz          []ritzPair
}

// iteratedPairs returns the leading eigenpairs of any matrix. Davidson's method may settle on pairs that are
// not the leading ones, so a Lanczos run from a random start then looks for a larger one beside them.
func (m Symmetric) iteratedPairs(ctx context.Context, diagonal []float64, count, budget int) (Eigenpairs, error) {
	p := len(diagonal)
	count = min(count, p)
	d := davidson{matrix: m, diagonal: diagonal, width: 4*count + 8, products: budget}
	if p < 20_000 {
		d.width *= 2 // the basis costs little beside the products
	}
	d.projected = make([]float64, d.width*d.width)
	d.begin(count)
	for round := uint64(1); ; round++ {
		if err := d.converge(ctx, count); err != nil {
			return Eigenpairs{}, err
		}
		d.shrink(count)
		pairs := Eigenpairs{Vector: d.basis[0]}
		scale, least := math.Abs(d.ritz[0].value), math.Abs(d.ritz[count-1].value)
		residual := d.room()
		for j, pair := range d.ritz {
			pairs.Values = append(pairs.Values, pair.value)
			kernel.MulScalarAdd(residual, d.basis[j], -pair.value, d.images[j])
			pairs.Error = max(pairs.Error, norm(residual)/scale)
		}
		if count == p {
			return pairs, nil
		}
		l := lanczos{matrix: m, locked: d.basis, previous: residual, current: d.room(), next: d.room()}
		start, bar := randomVector(p, round), least+negligible*scale
		rival, err := l.challenge(ctx, start, bar, scale, budget/4)
		if err != nil {
			return Eigenpairs{}, err
		}
		if !(math.Abs(rival.value) > bar) || d.products <= 0 {
			pairs.Error = max(pairs.Error, (math.Abs(rival.value)+rival.residual-least)/scale)
			return pairs, nil
		}
		vector, err := l.rebuild(ctx, start, rival)
		if err != nil {
			return Eigenpairs{}, err
		}
		d.products -= 2 * len(rival.weights)
		d.extend(vector)
	}
}

// begin takes a few Krylov steps from a random start. If the diagonal comes near the eigenvalue that they
// show, its largest entries join the basis and it guides the steps. Otherwise the basis stays a Krylov
// space, in which all the leading pairs converge at once (Wu and Simon 2000).
func (d *davidson) begin(count int) {
	const steps, near = 8, 0.9
	p := len(d.diagonal)
	growing := d.extend(randomVector(p, 0))
	for growing && len(d.basis) < steps {
		growing = d.extend(append(d.room()[:0], d.images[len(d.images)-1]...))
	}
	d.project()
	d.guided = !growing || len(d.basis) < count || kernel.MaxAbs(d.diagonal) > near*math.Abs(d.ritz[0].value)
	if !d.guided {
		return
	}
	for _, i := range largestEntries(d.diagonal, count) {
		axis := memory.Floats(p)
		axis[i] = 1
		d.extend(axis)
	}
}

// productBudget bounds the products with a matrix of order p. It goes by size alone, so that results repeat.
func productBudget(p int) int { return min(max(20_000_000/p, 400), 6000) }

// largestEntries returns where the count entries of largest size are.
func largestEntries(v []float64, count int) []int {
	var largest []int
	for i, x := range v {
		at := len(largest)
		for at > 0 && math.Abs(x) > math.Abs(v[largest[at-1]]) {
			at--
		}
		if at < count {
			largest = slices.Insert(largest, at, i)
			largest = largest[:min(count, len(largest))]
		}
	}
	return largest
}

// room returns a vector with any content.
func (d *davidson) room() []float64 {
	if len(d.spare) == 0 {
		return memory.Floats(len(d.diagonal))
	}
	v := d.spare[0]
	d.spare = d.spare[1:]
	return v
}

// extend keeps what is new in v as a vector of the basis, and reports whether anything is.
func (d *davidson) extend(v []float64) bool {
	before := norm(v)
	orthogonalize(v, d.basis)
	after := norm(v)
	if after < before/2 {
		orthogonalize(v, d.basis)
		after = norm(v)
	}
	if !(after > negligible*before) {
		return false
	}
	kernel.DivScalar(v, v, after)
	image := d.room()
	d.matrix.Mul(image, v)
	d.products--
	d.basis, d.images = append(d.basis, v), append(d.images, image)
	row := d.projected[(len(d.basis)-1)*d.width:]
	for j, known := range d.basis {
		row[j] = kernel.Dot(known, image)
	}
	return true
}

// project sets the Ritz pairs, by falling size.
func (d *davidson) project() {
	n := len(d.basis)
	a, values, vectors := make([]float64, n*n), make([]float64, n), make([]float64, n*n)
	for i := range n {
		copy(a[i*n:], d.projected[i*d.width:][:i+1])
	}
	dense.Mirror(a, n)
	dense.Eigen(values, vectors, a, n)
	d.ritz = d.ritz[:0]
	for j, value := range values {
		d.ritz = append(d.ritz, ritzPair{value: value, weights: vectors[j*n:][:n]})
	}
	slices.SortStableFunc(d.ritz, func(a, b ritzPair) int { return cmp.Compare(math.Abs(b.value), math.Abs(a.value)) })
}

// shrink makes the leading Ritz vectors the basis.
func (d *davidson) shrink(count int) {
	for _, vectors := range [][][]float64{d.basis, d.images} {
		parallel.Ranges(len(d.diagonal), tall.Grain, func(lo, hi int) {
			old := tape.Buffers(len(vectors), tape.Batch)
			for ; lo < hi; lo += tape.Batch {
				end := min(lo+tape.Batch, hi)
				for j, v := range vectors {
					copy(old[j], v[lo:end])
				}
				for j, pair := range d.ritz[:count] {
					kernel.Combine(vectors[j][lo:end], 0, old, pair.weights)
				}
			}
		})
		d.spare = append(d.spare, vectors[count:]...)
	}
	d.basis, d.images, d.ritz = d.basis[:count], d.images[:count], d.ritz[:count]
	clear(d.projected)
	for j, pair := range d.ritz {
		d.projected[j*d.width+j] = pair.value
		d.ritz[j].weights = make([]float64, count)
		d.ritz[j].weights[j] = 1
	}
}

// residual sets dst to Mx − θx for a Ritz pair.
func (d *davidson) residual(dst []float64, pair ritzPair) {
	weights := slices.Concat(pair.weights, pair.weights)
	kernel.MulScalar(weights[:len(d.basis)], weights, -pair.value)
	kernel.Combine(dst, 0, slices.Concat(d.basis, d.images), weights)
}

// converge improves the leading Ritz pairs in turn, until a whole round finds nothing to improve or the
// products are spent.
func (d *davidson) converge(ctx context.Context, count int) error {
	d.project()
	for j, settled := 0, 0; settled < count && d.products > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(d.basis) == d.width {
			d.shrink(d.width / 2)
		}
		if d.improve(j) {
			settled = 0
			d.project()
		} else {
			j, settled = (j+1)%count, settled+1
		}
	}
	return nil
}

// improve extends the basis for the Ritz pair j, and reports whether that was needed and possible.
func (d *davidson) improve(j int) bool {
	tolerance := 1e-8
	if j == 0 {
		tolerance = 1e-12 // its vector is reported
	}
	pair, scale, step := d.ritz[j], math.Abs(d.ritz[0].value), d.room()
	d.residual(step, pair)
	if size := norm(step); size > tolerance*scale {
		floor := size + 1e-6*scale
		for i := 0; d.guided && i < len(step); i++ {
			step[i] /= math.Abs(pair.value-d.diagonal[i]) + floor
		}
		if d.extend(step) {
			return true
		}
		d.residual(step, pair)
		if d.extend(step) {
			return true
		}
	}
	d.spare = append(d.spare, step)
	return false
}
