package predictor

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

const (
	mostIndicators = 4 // in a product that is stored by index
	fewestDummies  = 4 // below this many, plain columns are faster
)

// cell is a product of indicators subject == level, times a remainder.
type cell struct {
	family
	levels [mostIndicators]float64
}

// family is what the dummy columns of one term of a formula have in common. No row is in two of them.
type family struct {
	subjects  [mostIndicators]expr.Expr
	count     int
	remainder expr.Expr
}

func (c *cell) absorb(e expr.Expr) {
	args := e.Args()
	if e.Op() == op.Mul {
		c.absorb(args[0])
		c.absorb(args[1])
		return
	}
	if e.Op() == op.Equal && c.count < mostIndicators {
		if level, ok := args[1].Number(); ok {
			c.subjects[c.count], c.levels[c.count] = args[0], level
			c.count++
			return
		}
	}
	c.remainder = c.remainder.Mul(e)
}

// matrix returns the coefficients of a linear form, in the design's basis.
func (s *Design) matrix(terms []term) (*tall.Matrix, error) {
	m := &tall.Matrix{Rows: s.Rows(), Cols: s.Q}
	cells, members := make([]cell, len(terms)), map[family]map[[mostIndicators]float64]int32{}
	for i, t := range terms {
		c := &cells[i]
		c.remainder = expr.Const(1)
		c.absorb(t.coef)
		if c.count == 0 || s.Basis.group(t.param) != nil {
			continue
		}
		if members[c.family] == nil {
			members[c.family] = map[[mostIndicators]float64]int32{}
		}
		if _, taken := members[c.family][c.levels]; !taken {
			members[c.family][c.levels] = int32(t.param)
		}
	}
	stored := map[family]bool{}
	for i, t := range terms {
		c, params := cells[i], members[cells[i].family]
		var err error
		if param, ok := params[c.levels]; !ok || int(param) != t.param || len(params) < fewestDummies {
			err = s.addColumn(m, t)
		} else if !stored[c.family] {
			stored[c.family], err = true, s.addIndexed(m, c.family, params)
		}
		if err != nil {
			return nil, err
		}
	}
	return s.Basis.apply(m), nil
}

func (s *Design) addColumn(m *tall.Matrix, t term) (err error) {
	scale, rest := factorOf(t.coef)
	column := tall.Column{At: t.param, Scale: scale}
	if rest.Op() != op.Const {
		column.Values, err = s.Column(rest)
	}
	m.Dense = append(m.Dense, column)
	return err
}

func (s *Design) addIndexed(m *tall.Matrix, f family, params map[[mostIndicators]float64]int32) (err error) {
	column := tall.Indexed{At: make([]int32, m.Rows)}
	for _, param := range params {
		column.Columns = append(column.Columns, int(param))
	}
	if f.remainder != expr.Const(1) {
		column.Values, err = s.Column(f.remainder)
		if err != nil {
			return err
		}
	}
	subjects := make([][]float64, f.count)
	for k := range subjects {
		subjects[k], err = s.Column(f.subjects[k])
		if err != nil {
			return err
		}
	}
	parallel.Ranges(m.Rows, tall.Grain, func(lo, hi int) {
		var levels [mostIndicators]float64
		for i := lo; i < hi; i++ {
			for k, subject := range subjects {
				levels[k] = subject[i]
			}
			param, ok := params[levels]
			column.At[i] = param
			if !ok {
				column.At[i] = -1
			}
		}
	})
	m.Indexed = append(m.Indexed, column)
	return nil
}
