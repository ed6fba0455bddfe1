package tape

import "github.com/autoinfl/autoinfl/internal/symbolic/op"

// A law of counts takes log Γ and its derivatives at y + s, where s is the same in all rows. Counts
// have few values, so each is computed once. The same kernel fills the table, so no bit changes.

var worthTabulating = map[string]bool{"lgamma": true, "digamma": true, "trigamma": true}

// tableSize bounds the counts that are looked up.
const tableSize = 128

// table holds f(k + s) for each small count k, at the present scalars.
type table struct {
	values  [tableSize]float64
	batches int // that have asked for it; the second fills it
}

// tabulate makes f(y + s) an instruction that reads y, if y is an input.
func (c *compiler) tabulate(in instruction, uses []int) instruction {
	in.form = unary
	sum := c.values[in.args[0]]
	if sum.row == nil || sum.row.Name != op.Add {
		return in
	}
	count, shift := sum.args[0], sum.args[1]
	if !c.vector[count] {
		count, shift = shift, count
	}
	if c.vector[shift] || c.values[count].row != nil {
		return in
	}
	in.form, in.arity, in.args[1], in.scalar = tabulated, 2, count, shift
	uses[count]++
	return in
}

// lookUp sets dst to f(x), where x = counts + s.
func (r *Runner) lookUp(in *instruction, dst, x, counts []float64) {
	if len(dst) < tableSize || !isSmallCount(counts[0]) && !isSmallCount(counts[1]) {
		in.row.Unary(dst, x)
		return
	}
	t := &r.tables[in.table]
	t.batches++
	switch t.batches {
	case 1:
		in.row.Unary(dst, x)
		return
	case 2:
		for k := range t.values {
			t.values[k] = float64(k) + r.scalars[in.scalar]
		}
		in.row.Unary(t.values[:], t.values[:])
	}
	missed := 0
	for i, count := range counts[:len(dst)] {
		if isSmallCount(count) {
			dst[i] = t.values[int(count)]
		} else {
			r.missed.rows[missed], r.missed.values[missed] = uint16(i), x[i]
			missed++
		}
	}
	values := r.missed.values[:missed]
	in.row.Unary(values, values)
	for k, value := range values {
		dst[r.missed.rows[k]] = value
	}
}

// misses are the rows of a batch that a table does not serve.
type misses struct {
	rows   [Batch]uint16
	values [Batch]float64
}

func isSmallCount(x float64) bool {
	k := int(x)
	return uint(k) < tableSize && float64(k) == x
}
