package formula

import (
	"errors"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
)

// Data gives the table's columns.
type Data interface {
	// Column gives the rows that are used, so with NaN only in [Formula.Optional]. It returns no levels
	// for numbers. For text, values count from 0 in levels, some of which may be unused.
	Column(name string) (values []float64, levels []string, err error)
	// Whole is Column over all the table's rows, with NaN where a value is missing. As in R, knots,
	// polynomials, centres and breaks are found from these.
	Whole(name string) (values []float64, levels []string, err error)
}

// Design holds the columns of the model matrices. The indicator of a level is column == code, or
// expression == value, and an interaction is the product of its parts.
type Design struct {
	Fixed   []Variable
	Offset  expr.Expr    // 0 if there is none
	Effects [][]Variable // for each of Formula.Random
	Smooths []Smooth
	Factors []string // the columns that the factors read

	TermOf       map[string]string // the label of each fixed column's term, by the column's name
	Uncorrelated []string          // the factors that stand before ||
}

// Smooth is a term s(t). With smoothing parameter λ, mgcv adds λ Σ Penalty[j] β[Columns[j]]² to the
// deviance.
type Smooth struct {
	Label    string
	Argument Variable
	Columns  []int     // in Design.Fixed
	Penalty  []float64 // 0 for the last column, which is a straight line
	SP       float64   // λ, or NaN if it is not given
}

// Design codes the formula's terms for the data. It also calls [Formula.CodeResponse].
func (f *Formula) Design(data Data) (*Design, error) { return f.design(data, f.fixed, true) }

// DesignWithoutIntercept codes factors as if there were an intercept, and leaves its column out. It is
// for models in which something else takes its place, such as a baseline hazard or cut points.
func (f *Formula) DesignWithoutIntercept(data Data) (*Design, error) {
	fixed := f.fixed
	fixed.intercept = true
	return f.design(data, fixed, false)
}

func (f *Formula) design(data Data, fixed terms, keepIntercept bool) (*Design, error) {
	if f.pendingDot {
		return nil, errors.New(`"." in the formula has not been replaced by columns`)
	}
	c := newCoder(data, f.params)
	f.codeResponse(c)
	offset := expr.Const(0)
	for _, v := range fixed.offsets {
		offset = offset.Add(c.numbers(v))
	}
	design := c.matrix(&fixed, keepIntercept, limit.Parameters, 0)
	design.Offset = offset
	if name, found := repeatedName(design.Fixed); found {
		c.fail("two coefficients would both be named %q; rename a column", name)
	}
	f.codeRandom(c, design)
	if c.err != nil {
		return nil, c.err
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

// matrix returns a model matrix as Fixed, with TermOf and Smooths. Of the columns that most allows,
// some are already taken.
func (c *coder) matrix(t *terms, keepIntercept bool, most limit.Limit, taken int) *Design {
	d := &Design{TermOf: map[string]string{}}
	if t.intercept && keepIntercept {
		d.Fixed = append(d.Fixed, Variable{"(Intercept)", expr.Const(1)})
	}
	spansConstant := t.intercept
	for position, current := range t.list {
		if t.stratifies(current) {
			continue
		}
		var parts [][]Variable
		width := 1
		for _, i := range current.members() {
			code := c.code(t.variables[i])
			// Without an intercept, R codes the first factor in full.
			if code.factor() && spansConstant && hasMargin(t.list[:position], current, i) {
				code.columns = code.contrasts
			}
			spansConstant = spansConstant || code.factor()
			parts, width = append(parts, code.columns), width*len(code.columns)
			if err := most.Check(taken + len(d.Fixed) + width); err != nil {
				c.fail("%s takes the model %w", t.variables[i].Name, err)
			}
			if c.err != nil {
				return d
			}
			if code.smooth != nil {
				d.addSmooth(*code.smooth)
			}
		}
		label := t.label(current)
		if smooth := c.code(t.variables[current.members()[0]]).smooth; smooth != nil {
			label = smooth.Label
		}
		for _, column := range interact(parts) {
			d.Fixed, d.TermOf[column.Name] = append(d.Fixed, column), label
		}
	}
	if err := most.Check(taken + len(d.Fixed)); err != nil {
		c.fail("%w", err)
	}
	return d
}

// addSmooth records a smooth whose columns come next.
func (d *Design) addSmooth(smooth Smooth) {
	for j := range smooth.Penalty {
		smooth.Columns = append(smooth.Columns, len(d.Fixed)+j)
	}
	d.Smooths = append(d.Smooths, smooth)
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
