package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// Data gives the table's columns over the rows that are used, so with no NaN.
type Data interface {
	// Column returns no levels for numbers. For text, values count from 0 in levels, some of which may
	// be unused.
	Column(name string) (values []float64, levels []string, err error)
}

// Design holds the columns of the model matrices. The indicator of a level is column == code, or
// expression == value, and an interaction is the product of its parts.
type Design struct {
	Fixed   []Variable
	Offset  expr.Expr    // 0 if there is none
	Effects [][]Variable // for each of Formula.Random
	Factors []string     // the columns that hold text, or that factor() reads

	TermOf       map[string]string // the label of each fixed column's term, by the column's name
	Uncorrelated []string          // the factors that stand before ||
}

// Design codes the formula's terms for the data.
func (f *Formula) Design(data Data) (*Design, error) {
	if f.pendingDot {
		return nil, errors.New(`"." in the formula has not been replaced by columns`)
	}
	c := &coder{data: data, read: map[string]column{}, coded: map[string]coding{}}
	for _, v := range slices.Concat(f.responses, f.fixed.offsets) {
		if err := c.load(v); err != nil {
			return nil, err
		}
	}
	fixed, termOf, err := c.matrix(&f.fixed, limit.Parameters, 0)
	if err != nil {
		return nil, err
	}
	design := &Design{Fixed: fixed, Offset: expr.Const(0), TermOf: termOf}
	for _, v := range f.fixed.offsets {
		design.Offset = design.Offset.Add(v.Expr)
	}
	var all []Variable
	for _, r := range f.Random {
		effects, _, err := c.matrix(&r.terms, limit.RandomEffects, len(all))
		if err != nil {
			return nil, err
		}
		design.Effects, all = append(design.Effects, effects), append(all, effects...)
		for _, v := range r.terms.used() {
			if r.Independent && c.coded[v.Name].factor {
				design.Uncorrelated = append(design.Uncorrelated, v.Name)
			}
		}
	}
	if name, found := repeatedName(fixed); found {
		return nil, fmt.Errorf("two coefficients would both be named %q; rename a column", name)
	}
	if name, found := repeatedName(all); found {
		return nil, fmt.Errorf("the random effect %q is given twice; (0 + x | g) leaves out the intercept", name)
	}
	design.Factors = distinct(c.factors)
	return design, nil
}

func repeatedName(columns []Variable) (string, bool) {
	seen := make(map[string]bool, len(columns))
	for _, column := range columns {
		if seen[column.Name] {
			return column.Name, true
		}
		seen[column.Name] = true
	}
	return "", false
}

// matrix returns the columns of a model matrix, of which most allows some that are already taken, and
// the term of each.
func (c *coder) matrix(t *terms, most limit.Limit, taken int) (columns []Variable, termOf map[string]string, err error) {
	termOf = map[string]string{}
	if t.intercept {
		columns = append(columns, Variable{"(Intercept)", expr.Const(1)})
	}
	spansConstant := t.intercept
	for position, current := range t.list {
		var parts [][]Variable
		width := 1
		for _, i := range current.members() {
			code, err := c.code(t.variables[i])
			if err != nil {
				return nil, nil, err
			}
			// Without an intercept, R codes the first factor in full.
			if code.factor && spansConstant && hasMargin(t.list[:position], current, i) {
				code.columns = code.columns[1:]
			}
			spansConstant = spansConstant || code.factor
			parts, width = append(parts, code.columns), width*len(code.columns)
			if err := most.Check(taken + len(columns) + width); err != nil {
				return nil, nil, fmt.Errorf("%s takes the model %w", t.variables[i].Name, err)
			}
		}
		label := t.label(current)
		for _, column := range interact(parts) {
			columns, termOf[column.Name] = append(columns, column), label
		}
	}
	return columns, termOf, most.Check(taken + len(columns))
}

// hasMargin reports whether what is left of a term without one variable lies within an earlier term,
// which is R's condition for coding that variable by contrasts.
func hasMargin(earlier []term, current term, without int) bool {
	rest := slices.DeleteFunc(current.members(), func(i int) bool { return i == without })
	return len(rest) == 0 || slices.ContainsFunc(earlier, func(t term) bool {
		return !slices.ContainsFunc(rest, func(i int) bool { return !t.has(i) })
	})
}

// interact returns every product of one column from each part, the first part varying fastest.
func interact(parts [][]Variable) []Variable {
	products := parts[0]
	for _, part := range parts[1:] {
		next := make([]Variable, 0, len(products)*len(part))
		for _, right := range part {
			for _, left := range products {
				next = append(next, Variable{left.Name + ":" + right.Name, left.Expr.Mul(right.Expr)})
			}
		}
		products = next
	}
	return products
}
