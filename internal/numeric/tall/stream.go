package tall

import (
	"cmp"
	"context"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// stream multiplies a matrix of many columns by vectors, which is bound by memory. It weighs the vector and
// not the columns, and reads the values that several columns share only once.
type stream struct {
	rest    Matrix // the indexed columns, and those without values
	terms   []term // those that share values are neighbours
	weights [][]float64
}

type term struct {
	*Column
	source, weight int // the numbers of its values and of its weight
}

// streamed reports whether m has many columns and few weights, and if so returns it as a stream.
func (m *Matrix) streamed() (stream, bool) {
	const mostWeights = 8
	if len(m.Dense) <= panel || m.Rows == 0 {
		return stream{}, false
	}
	s := stream{rest: Matrix{Rows: m.Rows, Cols: m.Cols, Indexed: m.Indexed}, terms: make([]term, 0, len(m.Dense))}
	sources := make(map[*float64]int, len(m.Dense))
	for j, c := range m.Dense {
		if c.Values == nil {
			s.rest.Dense = append(s.rest.Dense, c)
			continue
		}
		weight := slices.IndexFunc(s.weights, func(w []float64) bool { return first(w) == first(c.Weight) })
		if weight < 0 {
			weight, s.weights = len(s.weights), append(s.weights, c.Weight)
		}
		if len(s.weights) > mostWeights {
			return stream{}, false
		}
		if _, seen := sources[first(c.Values)]; !seen {
			sources[first(c.Values)] = j
		}
		s.terms = append(s.terms, term{&m.Dense[j], sources[first(c.Values)], weight})
	}
	slices.SortFunc(s.terms, func(a, b term) int { return cmp.Compare(a.source, b.source) })
	return s, len(s.terms) > 0
}

func first(v []float64) *float64 {
	if len(v) == 0 {
		return nil
	}
	return &v[0]
}

func (s stream) mul(dst, x []float64) {
	s.rest.Mul(dst, x)
	parallel.Ranges(s.rest.Rows, Grain, func(lo, hi int) {
		n := hi - lo
		sums := make([]float64, len(s.weights)*n)
		for _, t := range s.terms {
			sum := sums[t.weight*n:][:n]
			kernel.MulScalarAdd(sum, t.Values[lo:], t.Scale*x[t.At], sum)
		}
		for w, weight := range s.weights {
			sum := sums[w*n:][:n]
			if weight != nil {
				kernel.Mul(sum, sum, weight[lo:])
			}
			kernel.Add(dst[lo:hi], dst[lo:], sum)
		}
	})
}

func (s stream) tMul(x []float64) []float64 {
	total := make([]float64, s.rest.Cols)
	_ = parallel.Sum(context.Background(), total, s.rest.Rows, Grain, func(sum []float64, lo, hi int) error { // cannot fail
		weighted := make([][]float64, len(s.weights))
		for w, weight := range s.weights {
			weighted[w] = slices.Clone(x[lo:hi])
			if weight != nil {
				kernel.Mul(weighted[w], weighted[w], weight[lo:])
			}
		}
		for _, t := range s.terms {
			sum[t.At] += t.Scale * kernel.Dot(weighted[t.weight], t.Values[lo:])
		}
		return nil
	})
	kernel.Add(total, total, s.rest.TMul(x))
	return total
}
