package ad

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// Point gives each variable of an expression a value: the same for all rows, or one for each row.
type Point struct {
	Values  map[string]float64
	Columns map[string][]float64 // equally long; with none there is one row
}

// Score returns the vector S[i] = Σ ∂e/∂names[i], summed over the rows of the point. Given a vector v
// along which to contract it, it returns the scalar Σᵢ S[i] v[i].
//
// Like [Hessian] and [Third], it returns an error that names the row, counted from 1, if a derivative
// is not finite there. It panics unless there are names, and each vector has an entry for each name.
func Score(ctx context.Context, e expr.Expr, names []string, at Point, along ...[]float64) (*tensor.Dense, error) {
	return derivatives(ctx, 1, e, names, at, along)
}

// Hessian returns the symmetric matrix H[i, j] = Σ ∂²e/∂names[i]∂names[j], summed over the rows of the
// point. Each vector along which it is contracted removes an index: one gives Hv, and two give the
// scalar uᵀHv. A contraction does not form the matrix.
func Hessian(ctx context.Context, e expr.Expr, names []string, at Point, along ...[]float64) (*tensor.Dense, error) {
	return derivatives(ctx, 2, e, names, at, along)
}

// Third returns the symmetric tensor T[i, j, k] = Σ ∂³e/∂names[i]∂names[j]∂names[k], summed over the
// rows of the point. Each vector along which it is contracted removes an index: one gives the matrix
// Σₖ T[i, j, k] v[k], two a vector, and three a scalar. A contraction does not form the tensor.
func Third(ctx context.Context, e expr.Expr, names []string, at Point, along ...[]float64) (*tensor.Dense, error) {
	return derivatives(ctx, 3, e, names, at, along)
}

func derivatives(ctx context.Context, order int, e expr.Expr, names []string, at Point, along [][]float64) (*tensor.Dense, error) {
	if len(names) == 0 || len(along) > order || slices.ContainsFunc(along, func(v []float64) bool { return len(v) != len(names) }) {
		panic(fmt.Sprintf("ad: derivatives of order %d need names, and at most %[1]d vectors with an entry for each", order))
	}
	if err := at.covers(e, names); err != nil {
		return nil, err
	}
	shape, size := slices.Repeat([]int{len(names)}, order-len(along)), 1
	for _, length := range shape {
		size *= length
		if err := limit.TensorSize.Check(size); err != nil {
			return nil, err
		}
	}
	t := &symmetric{names: names}
	for _, direction := range along {
		e = directional(&t.differ, e, names, direction)
	}
	if err := t.collect(ctx, e, nil, len(shape)); err != nil {
		return nil, err
	}
	sums, err := t.sum(ctx, at)
	if err != nil {
		return nil, err
	}
	dense := make([]float64, size)
	for k, index := range t.indices {
		scatter(dense, len(names), 0, index, sums[k])
	}
	if len(shape) == 0 {
		return tensor.New(tensor.FromScalar(dense[0])), nil
	}
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(dense)), nil
}

// covers returns an error unless the names are distinct, and they and the variables of e have values.
func (at Point) covers(e expr.Expr, names []string) error {
	seen := map[string]bool{}
	for i, name := range slices.Concat(names, e.Vars()) {
		_, value := at.Values[name]
		_, column := at.Columns[name]
		switch {
		case !value && !column:
			return fmt.Errorf("no value is given for %q", name)
		case i < len(names) && seen[name]:
			return fmt.Errorf("%q is given twice", name)
		}
		seen[name] = true
	}
	return nil
}

// directional returns d/ds e(names + s × direction) at s = 0, which takes one pass for any number of names.
func directional(d *diff.Differ, e expr.Expr, names []string, direction []float64) expr.Expr {
	step := graph.Private("step")
	moved := make(map[string]expr.Expr, len(names))
	for i, name := range names {
		moved[name] = expr.Var(name).Add(expr.Const(direction[i]).Mul(expr.Var(step)))
	}
	return d.By(e.Subst(moved), step).With(step, expr.Const(0))
}

// symmetric holds the entries of a tensor of derivatives whose indices rise, except structural zeros.
type symmetric struct {
	names   []string
	differ  diff.Differ
	entries []expr.Expr
	indices [][]int
}

// collect adds the entries that extend an index, at which the derivative is e, by more places.
func (t *symmetric) collect(ctx context.Context, e expr.Expr, index []int, more int) error {
	switch {
	case t.differ.Err() != nil || graph.IsZero(e):
		return t.differ.Err()
	case more == 0:
		t.entries, t.indices = append(t.entries, e), append(t.indices, slices.Clone(index))
		return nil
	}
	first := 0
	if len(index) > 0 {
		first = index[len(index)-1]
	}
	for i := first; i < len(t.names) && ctx.Err() == nil; i++ {
		if err := t.collect(ctx, t.differ.By(e, t.names[i]), append(index, i), more-1); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// sum returns each entry's total over the rows.
func (t *symmetric) sum(ctx context.Context, at Point) ([]float64, error) {
	columnNames, columns := sorted(at.Columns)
	valueNames, values := sorted(at.Values)
	program, err := Compile(t.entries, columnNames, valueNames)
	if err != nil {
		return nil, err
	}
	rows, err := program.rows(columns)
	if err != nil {
		return nil, err
	}
	total := make([]float64, len(t.entries))
	err = parallel.Sum(ctx, total, rows, grain, func(sum []float64, lo, hi int) error {
		return program.newWorker(hi-lo, columns, values).run(ctx, lo, hi, func(start int, outputs [][]float64) error {
			for k, out := range outputs {
				sum[k] += kernel.Sum(out)
				if !notFinite(sum[k]) {
					continue
				}
				if i := slices.IndexFunc(out, notFinite); i >= 0 {
					return fmt.Errorf("%s is %v in row %d", t.describe(k), out[i], start+i+1)
				}
			}
			return nil
		})
	})
	if k := slices.IndexFunc(total, notFinite); err == nil && k >= 0 {
		err = fmt.Errorf("%s overflows when summed over the rows", t.describe(k))
	}
	return total, err
}

func (t *symmetric) describe(entry int) string {
	text, lead := "the derivative", " in "
	for _, i := range t.indices[entry] {
		text, lead = fmt.Sprintf("%s%s%q", text, lead, t.names[i]), ", "
	}
	return text
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func sorted[V any](byName map[string]V) (names []string, values []V) {
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if name != "" { // no expression can use it
			names, values = append(names, name), append(values, byName[name])
		}
	}
	return names, values
}

// scatter stores a value at every permutation of an index, in row-major order below an offset.
func scatter(dense []float64, length, offset int, index []int, value float64) {
	if len(index) == 0 {
		dense[offset] = value
	}
	for k := range index {
		index[0], index[k] = index[k], index[0]
		scatter(dense, length, offset*length+index[0], index[1:], value)
		index[0], index[k] = index[k], index[0]
	}
}
