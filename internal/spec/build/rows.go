package build

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/table"
)

// open sets the frame: the rows of the subset that have a value in all the columns and groups, apart from
// the optional columns, and a weight above zero.
func (b *builder) open(names, groups, optional []string) (err error) {
	if b.Frame, err = frame.New(b.table, b.ID); err != nil {
		return err
	}
	if err := b.takeSubset(); err != nil {
		return err
	}
	var weights [2]*formula.Expression
	for i, text := range [2]string{b.Weights, b.Frequencies} {
		if text == "" {
			continue
		}
		if weights[i], err = formula.ParseExpression(text, b.table.Names()...); err != nil {
			return fmt.Errorf("in the weights: %w", err)
		}
		names = append(names, weights[i].Columns()...)
	}
	var columns []*table.Column
	for i, name := range slices.Concat(groups, names) {
		read := b.table.Column
		if i < len(groups) {
			read = b.table.Labels
		}
		column, err := read(name)
		if err != nil {
			return err
		}
		if i < len(groups) || !slices.Contains(names[:i-len(groups)], name) && !slices.Contains(optional, name) {
			columns = append(columns, column)
		}
	}
	complete, warnings, err := b.Frame.Complete(columns)
	b.Frame, b.Warnings = complete, append(b.Warnings, warnings...)
	if err != nil {
		return err
	}
	b.Frame.Allow(optional...)
	if b.weights, err = b.takeWeights("weight", weights[0]); err != nil {
		return err
	}
	b.Frequency, err = b.takeWeights("frequency", weights[1])
	return err
}

func (b *builder) takeSubset() error {
	if b.Options.Subset == "" {
		return nil
	}
	condition, err := formula.ParseExpression(b.Options.Subset, b.table.Names()...)
	if err != nil {
		return fmt.Errorf("in the subset: %w", err)
	}
	chosen, err := b.Frame.Code(condition)
	if err != nil {
		return fmt.Errorf("in the subset: %w", err)
	}
	if row := slices.IndexFunc(chosen, func(v float64) bool { return v != 0 && v != 1 && !math.IsNaN(v) }); row >= 0 {
		return fmt.Errorf("the subset must be a condition, but %s is %v in %s", b.Options.Subset, chosen[row], b.Frame.Describe(row, nil))
	}
	_, unknown := b.Frame.Without(func(row int) bool { return math.IsNaN(chosen[row]) })
	if unknown != nil {
		b.warn("missing-values", "%s left out, as a missing value leaves the subset's condition open: %s", suggest.Plural(len(unknown), "row"), suggest.Few(unknown))
	}
	b.Frame, _ = b.Frame.Without(func(row int) bool { return chosen[row] != 1 })
	if b.Frame.Rows() == 0 {
		return fmt.Errorf("the subset %s has no rows", b.Options.Subset)
	}
	return nil
}

// takeWeights makes a column of weights, and leaves out the rows in which it is zero.
func (b *builder) takeWeights(noun string, e *formula.Expression) (expr.Expr, error) {
	if e == nil {
		return expr.Expr{}, nil
	}
	if err := b.Frame.NeedNumbers(e.Columns()...); err != nil && len(e.Columns()) == 1 && slices.Contains([]string{b.Weights, b.Frequencies}, e.Columns()[0]) {
		return expr.Expr{}, fmt.Errorf("in the weights: %w", err)
	}
	values, err := b.Frame.Code(e)
	if err != nil {
		return expr.Expr{}, fmt.Errorf("in the weights: %w", err)
	}
	if row := slices.IndexFunc(values, func(w float64) bool { return !(w >= 0 && dense.Finite(w)) }); row >= 0 {
		return expr.Expr{}, fmt.Errorf("the %s is %v in %s; it must be finite and not negative", noun, values[row], b.Frame.Describe(row, e.Columns()))
	}
	column := b.Frame.Make(noun, values)
	return column, b.dropWhere(values, "zero-weights", "of "+noun+" 0")
}

// dropWhere leaves out the rows in which a count is zero.
func (b *builder) dropWhere(counts []float64, code, what string) error {
	rest, dropped := b.Frame.Without(func(row int) bool { return counts[row] == 0 })
	if rest.Rows() == 0 {
		return fmt.Errorf("no row is left: every one is %s", what)
	}
	b.Frame = rest
	if dropped != nil {
		b.warn(code, "%s %s left out: %s", suggest.Plural(len(dropped), "row"), what, suggest.Few(dropped))
	}
	return nil
}
