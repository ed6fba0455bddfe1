package laplace

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/internal/numeric/memory"
	"github.com/autoinfl/autoinfl/internal/numeric/sparse"
)

// effects says where each row's latents are in the vector u of all effects, and where their pairs are
// in a matrix over u. Effects are numbered in the order of their elimination.
type effects struct {
	*sparse.Pattern
	factors []Factor
	index   [][]int32 // by latent and row
	pairs   [][2]int  // of latents, j ≥ k
	entry   [][]int32 // by pair and row

	vectors, matrices, scratch pool
}

// Patterns shares the ordering and the symbolic factorisation between models with the same factors. The
// zero value is ready to use, and it is safe to share between goroutines.
type Patterns struct {
	mutex sync.Mutex
	last  *effects
}

func (p *Patterns) get(factors []Factor) (*effects, error) {
	if p == nil {
		return newEffects(factors)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	same := func(a, b Factor) bool {
		return a.Levels == b.Levels && a.Dim == b.Dim && slices.Equal(a.Level, b.Level)
	}
	if p.last != nil && slices.EqualFunc(p.last.factors, factors, same) {
		return p.last, nil
	}
	var err error
	p.last, err = newEffects(factors)
	return p.last, err
}

func newEffects(factors []Factor) (*effects, error) {
	e := &effects{factors: factors}
	first, count := number(factors)
	for f, factor := range factors {
		for k := range int32(factor.Dim) {
			index := make([]int32, len(factor.Level))
			for i, effect := range first[f] {
				index[i] = effect + k
			}
			e.index = append(e.index, index)
		}
	}
	var err error
	if e.Pattern, err = sparse.Analyze(count, e.index); err != nil {
		return nil, fmt.Errorf("the random effects are too entangled: %w", err)
	}
	for j, left := range e.index {
		for k, right := range e.index[:j+1] {
			entry := make([]int32, len(left))
			for i := range entry {
				entry[i] = int32(e.At(left[i], right[i]))
			}
			e.pairs, e.entry = append(e.pairs, [2]int{j, k}), append(e.entry, entry)
		}
	}
	e.vectors.length, e.matrices.length, e.scratch.length = count, e.Entries(), e.Scratch()
	return e, nil
}

// number returns the first effect of each row's level of each factor, and the number of effects. The
// factor with most levels goes first, since its block is diagonal.
func number(factors []Factor) (first [][]int32, count int) {
	first, dims, leading := vertices(factors)
	firstOf := make([]int32, len(dims))
	for _, vertex := range sparse.Order(len(dims), leading, first) {
		firstOf[vertex] = int32(count)
		count += dims[vertex]
	}
	for _, rows := range first {
		for i, vertex := range rows {
			rows[i] = firstOf[vertex]
		}
	}
	return first, count
}

// vertices numbers the levels of all factors together, by factor and row. It also returns the number of
// effects of each, and how many belong to the first factor. A level without rows integrates to 1, and
// is left out.
func vertices(factors []Factor) (vertex [][]int32, dims []int, leading int) {
	order := make([]int, len(factors))
	for f := range order {
		order[f] = f
	}
	slices.SortStableFunc(order, func(f, g int) int { return cmp.Compare(factors[g].Levels, factors[f].Levels) })
	vertex = make([][]int32, len(factors))
	for _, f := range order {
		known := slices.Repeat([]int32{-1}, factors[f].Levels)
		vertex[f] = make([]int32, len(factors[f].Level))
		for i, level := range factors[f].Level {
			if known[level] < 0 {
				known[level], dims = int32(len(dims)), append(dims, factors[f].Dim)
			}
			vertex[f][i] = known[level]
		}
		if f == order[0] {
			leading = len(dims)
		}
	}
	return vertex, dims, leading
}

// pool lends slices of one length.
type pool struct {
	length int
	free   sync.Pool
}

// get returns any values.
func (p *pool) get() []float64 {
	if values, ok := p.free.Get().(*[]float64); ok {
		return *values
	}
	return memory.Floats(p.length)
}

func (p *pool) zeros() []float64 {
	values := p.get()
	clear(values)
	return values
}

func (p *pool) put(all ...[]float64) {
	for _, values := range all {
		if values != nil {
			p.free.Put(&values)
		}
	}
}
