package predictor

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
)

// Shares of a column that the columns before it leave unexplained.
const (
	wellConditioned = 1e-4  // of its sum of squares: enough to be used as it is
	aliasedGram     = 1e-11 // of its sum of squares: rounding error in a Gram matrix
	aliasedCentred  = 1e-7  // of its norm about the mean, as in R
	aliasedRaw      = 1e-13 // of its norm
)

// Condition examines the linear predictors of the expressions, in a design without a basis. It returns
// a design in which they are well conditioned, or else the parameters whose columns are aliased.
func (s *Design) Condition(roots ...expr.Expr) (*Design, []int, error) {
	cut, err := s.Cut(roots...)
	if err != nil {
		return nil, nil, err
	}
	channels, uses := s.Channels(cut...), make([]int, s.Q)
	for _, c := range channels {
		for _, param := range paramsOf(c.Matrix) {
			uses[param]++
		}
	}
	var basis Basis
	var aliased []int
	for _, c := range channels {
		// A parameter that also acts elsewhere may be identified although its column is aliased.
		params := paramsOf(c.Matrix)
		if len(params) < 2 || slices.ContainsFunc(params, func(param int) bool { return uses[param] > 1 }) {
			continue
		}
		m := c.Matrix
		if s.plainlyConditioned(m) {
			continue
		}
		gram := c.Gram()
		if len(dependent(gram, s.Q, denseParams(m), wellConditioned)) > 0 {
			g, lost := orthogonalize(m)
			aliased = append(aliased, lost...)
			if len(lost) > 0 {
				continue
			}
			basis = append(basis, g)
			if len(m.Indexed) > 0 {
				gram = Basis{g}.apply(tall.Join(m)).Gram(nil)
			}
		}
		if len(m.Indexed) > 0 {
			aliased = append(aliased, dependent(gram, s.Q, params, aliasedGram)...)
		}
	}
	if basis == nil || aliased != nil {
		return s, aliased, nil
	}
	return s.Derive(s.Q, basis), nil, nil
}

// Squared is data that may know a column's sum of squares without reading it again.
type Squared interface {
	KnownSquares(values []float64) (sum float64, known bool)
}

// plainlyConditioned reports whether the first rows alone prove a design well conditioned. More rows can
// only raise what the columns before it leave of a column unexplained.
func (s *Design) plainlyConditioned(m *tall.Matrix) bool {
	const share = 16
	data, ok := s.Data.(Squared)
	if !ok || len(m.Indexed) > 0 || m.Rows < share*tall.Grain {
		return false
	}
	floor := make([]float64, len(m.Dense))
	for j, c := range m.Dense {
		squares := float64(m.Rows)
		if c.Values != nil {
			squares, ok = data.KnownSquares(c.Values)
		}
		if !ok {
			return false
		}
		floor[j] = wellConditioned * c.Scale * c.Scale * squares
	}
	first := tall.Matrix{Rows: m.Rows / share, Cols: m.Cols, Dense: m.Dense}
	k := len(floor)
	return len(dense.Eliminate(minor(first.Gram(nil), s.Q, denseParams(m)), k, k, floor, nil)) == 0
}

// minor returns the rows and columns of some parameters in a q×q matrix.
func minor(gram []float64, q int, params []int) []float64 {
	part := make([]float64, 0, len(params)*len(params))
	for _, row := range params {
		for _, col := range params {
			part = append(part, gram[row*q+col])
		}
	}
	return part
}

func denseParams(m *tall.Matrix) []int {
	params := make([]int, len(m.Dense))
	for j, c := range m.Dense {
		params[j] = c.At
	}
	return params
}

func paramsOf(m *tall.Matrix) []int {
	params := denseParams(m)
	for _, c := range m.Indexed {
		params = append(params, c.Columns...)
	}
	slices.Sort(params)
	return params
}

// dependent returns the parameters of whose columns those before leave at most this share of the sum of
// squares unexplained, by Cholesky's elimination on XᵀX.
func dependent(gram []float64, q int, params []int, tolerance float64) []int {
	k := len(params)
	part, floor := minor(gram, q, params), make([]float64, k)
	for i := range floor {
		floor[i] = tolerance * part[i*k+i]
	}
	found := dense.Eliminate(part, k, k, floor, nil)
	for i, position := range found {
		found[i] = params[position]
	}
	return found
}

// orthogonalize returns S = √n·R⁻¹ for the dense columns X = QR of m, so that (XS)ᵀXS = nI, or else the
// parameters of those that are aliased.
func orthogonalize(m *tall.Matrix) (g block, aliased []int) {
	k := len(m.Dense)
	// Each batch is stacked under the triangular factor of those before it.
	columns, r := tape.Buffers(k, k+tape.Batch), make([]float64, k*k)
	for lo := 0; lo < m.Rows; lo += tape.Batch {
		n := min(tape.Batch, m.Rows-lo)
		for j, c := range m.Dense {
			columns[j] = columns[j][:k+n]
			copy(columns[j], r[j*k:(j+1)*k])
			if c.Values == nil {
				kernel.Fill(columns[j][k:], c.Scale)
			} else {
				kernel.MulScalar(columns[j][k:], c.Values[lo:], c.Scale)
			}
		}
		gramSchmidt(r, columns, make([]float64, k))
	}
	floor := make([]float64, k)
	for j := range k {
		columns[j] = columns[j][:k]
		copy(columns[j], r[j*k:])
		centred := columns[j]
		if j > 0 && m.Dense[0].Values == nil {
			centred = centred[1:]
		}
		floor[j] = max(aliasedCentred*length(centred), aliasedRaw*length(columns[j]))
	}
	gramSchmidt(r, columns, floor)
	g = block{params: denseParams(m), forward: make([]float64, k*k), inverse: make([]float64, k*k)}
	for j, param := range g.params {
		if r[j*k+j] == 0 {
			aliased = append(aliased, param)
		}
	}
	kernel.MulScalar(r, r, 1/math.Sqrt(float64(m.Rows)))
	dense.TMul(g.inverse, r, dense.Identity(k), k, k, k)
	if aliased == nil {
		dense.InvertLower(r, k)
		dense.TMul(g.forward, r, dense.Identity(k), k, k, k)
	}
	return g, aliased
}

// length is safe from overflow and underflow, whatever the units of a column.
func length(v []float64) float64 {
	norm := math.Sqrt(kernel.Dot(v, v))
	if norm > 1e-140 && norm < 1e140 {
		return norm
	}
	norm = 0
	for _, x := range v {
		norm = math.Hypot(norm, x)
	}
	return norm
}

// gramSchmidt sets r to Rᵀ of the QR factorisation of the columns, which it overwrites. A column whose
// residual is not above its floor gets a zero on the diagonal and no part in later ones.
// For k columns, Rᵢⱼ is at j·k + i.
func gramSchmidt(r []float64, columns [][]float64, floor []float64) {
	k := len(columns)
	clear(r)
	for j, column := range columns {
		for i, earlier := range columns[:j] {
			if r[i*k+i] > 0 {
				r[j*k+i] = kernel.Dot(earlier, column)
				kernel.MulScalarAdd(column, earlier, -r[j*k+i], column)
			}
		}
		if norm := length(column); norm > floor[j] {
			r[j*k+j] = norm
			kernel.DivScalar(column, column, norm)
		}
	}
}
