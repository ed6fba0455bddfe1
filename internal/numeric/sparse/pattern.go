// Package sparse factors symmetric positive definite matrices that are sums of small cliques, and gives
// the entries of the inverse on the factor's pattern, with their derivatives.
//
// The first columns, the head, are sparse. Elimination fills the rest in, so that tail is held dense
// and runs on the vector kernels.
package sparse

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/limit"
)

// Pattern says where the entries of a lower triangle and of its factor are stored. A matrix is a slice
// of [Pattern.Entries] values: the head by columns, each from its diagonal down, then the square tail by
// rows. A pattern is immutable.
type Pattern struct {
	head, tail int      // how many columns each has
	starts     []int    // of each column of the head, and the end of the last
	rows       []int32  // of each entry of the head
	inHead     []int32  // for each column, how many of its rows below the diagonal are in the head
	links      [][]link // by band of the tail
	longest    int      // no column of the head has more rows below its diagonal
	products   int      // in the elimination of the head
}

// denseShare is the share of the remaining rows at which a column is cheaper as part of the tail.
const denseShare = 0.4

// Analyze returns the pattern of an n×n matrix, eliminated in the order of its indices. Clique i joins
// the distinct indices members[0][i], members[1][i], ….
func Analyze(n int, members [][]int32) (*Pattern, error) {
	first, below := edges(n, members)
	p := &Pattern{starts: []int{0}, rows: make([]int32, 0, n+len(below))}
	// A column has its own rows and those of its children in the elimination tree.
	child, sibling, seen := slices.Repeat([]int32{-1}, n), make([]int32, n), slices.Repeat([]int32{-1}, n)
	var column []int32
	for j := range int32(n) {
		column, seen[j] = column[:0], j
		take := func(rows []int32) {
			for _, i := range rows {
				if seen[i] != j {
					seen[i], column = j, append(column, i)
				}
			}
		}
		take(below[first[j]:first[j+1]])
		for c := child[j]; c >= 0; c = sibling[c] {
			take(p.below(int(c)))
		}
		if float64(len(column)) > denseShare*float64(n-int(j)) {
			break
		}
		slices.Sort(column)
		if len(column) > 0 {
			sibling[j], child[column[0]] = child[column[0]], j
		}
		p.rows = append(append(p.rows, j), column...)
		p.starts = append(p.starts, len(p.rows))
		p.longest = max(p.longest, len(column))
		p.products += len(column) * (len(column) + 1) / 2
		if err := limit.SparseProducts.Check(p.products / 1e6); err != nil {
			return nil, fmt.Errorf("the factorisation is %w", err)
		}
	}
	p.head = len(p.starts) - 1
	p.tail = n - p.head
	if err := limit.JoinedEffects.Check(p.tail); err != nil {
		return nil, fmt.Errorf("%d effects are all joined to each other, %w", p.tail, err)
	}
	p.align()
	p.inHead = make([]int32, p.head)
	for j := range p.head {
		count, _ := slices.BinarySearch(p.below(j), int32(p.head))
		p.inHead[j] = int32(count)
	}
	p.link()
	return p, nil
}

// align gives a large tail a few columns of the head, so that each of its rows starts a cache line.
func (p *Pattern) align() {
	const line = 8
	extra := -p.tail & (line - 1)
	if p.tail < wide || extra > p.head {
		return
	}
	p.head, p.tail = p.head-extra, p.tail+extra
	p.starts = p.starts[:p.head+1]
	end := p.starts[p.head]
	p.rows = append(p.rows[:end], make([]int32, -end&(line-1))...)
}

// edges lists the rows below the diagonal of column j, with repeats, as below[first[j]:first[j+1]].
func edges(n int, members [][]int32) (first []int, below []int32) {
	each := func(do func(row, column int32)) {
		for a, left := range members {
			for _, right := range members[:a] {
				for i, x := range left {
					do(max(x, right[i]), min(x, right[i]))
				}
			}
		}
	}
	first = make([]int, n+2)
	each(func(_, column int32) { first[column+2]++ })
	for j := range n {
		first[j+2] += first[j+1]
	}
	below = make([]int32, first[n+1])
	each(func(row, column int32) {
		below[first[column+1]] = row
		first[column+1]++
	})
	return first, below
}

// Size returns the number of rows and of columns.
func (p *Pattern) Size() int { return p.head + p.tail }

// Entries returns the length of a matrix.
func (p *Pattern) Entries() int { return len(p.rows) + p.tail*p.tail }

// Work returns about what a factorisation or a derivative of the inverse costs, in scalar products.
func (p *Pattern) Work() int {
	const vectorGain = 32
	return len(p.rows) + p.products + p.tail*p.tail*p.tail/vectorGain
}

// At returns where entry (i, j), which is in the pattern, is stored.
func (p *Pattern) At(i, j int32) int {
	row, column := max(i, j), int(min(i, j))
	switch {
	case column >= p.head:
		return p.tailRow(row) + column
	case i == j:
		return p.starts[column]
	}
	offset, _ := slices.BinarySearch(p.below(column), row)
	return p.starts[column] + 1 + offset
}

// AddIdentity adds a multiple of the identity to a matrix.
func (p *Pattern) AddIdentity(a []float64, multiple float64) {
	for j := range int32(p.Size()) {
		a[p.At(j, j)] += multiple
	}
}

// tailRow returns what to add to a column of the tail for its place in this row.
func (p *Pattern) tailRow(row int32) int { return len(p.rows) + (int(row)-p.head)*p.tail - p.head }

// below returns the rows under the diagonal of a column of the head.
func (p *Pattern) below(j int) []int32 { return p.rows[p.starts[j]+1 : p.starts[j+1]] }

// column returns the values in those rows.
func (p *Pattern) column(a []float64, j int) []float64 { return a[p.starts[j]+1 : p.starts[j+1]] }

// seek returns the place of a row in a column of the head, given a place before it.
func (p *Pattern) seek(column, after int, row int32) int {
	if p.rows[after+1] == row {
		return after + 1
	}
	offset, _ := slices.BinarySearch(p.rows[after+1:p.starts[column+1]], row)
	return after + 1 + offset
}

// subtract takes xyᵀ + yxᵀ from the part of the head of a that the rows below column j span.
func (p *Pattern) subtract(a []float64, j int, x, y []float64) {
	rows, split := p.below(j), int(p.inHead[j])
	for k, column := range rows[:split] {
		at := p.starts[column]
		a[at] -= 2 * x[k] * y[k]
		for i := k + 1; i < len(rows); i++ {
			at = p.seek(int(column), at, rows[i])
			a[at] -= x[i]*y[k] + y[i]*x[k]
		}
	}
}

// multiply takes from out the product with x of the part of the head of a, and of its mirror image,
// that the rows below column j span.
func (p *Pattern) multiply(out, a []float64, j int, x []float64) {
	rows, split := p.below(j), int(p.inHead[j])
	for k, column := range rows[:split] {
		at := p.starts[column]
		sum := a[at] * x[k]
		for i := k + 1; i < len(rows); i++ {
			at = p.seek(int(column), at, rows[i])
			sum += a[at] * x[i]
			out[i] -= a[at] * x[k]
		}
		out[k] -= sum
	}
}
