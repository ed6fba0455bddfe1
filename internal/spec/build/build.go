// Package build ties a model's description to a table. It checks the data, names the parameters, and
// writes the specification.
package build

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/spec/param"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table"
)

// Options are the parts of a model that any description may have.
type Options struct {
	ID string // the column that labels the rows
	// Subset, Weights and Frequencies are expressions in the language of a formula's I().
	Subset, Weights, Frequencies string
	Levels                       []Levels
	Penalty                      expr.Expr // in the parameters' names
	// Check, if not nil, may refuse a model from its frame and its number of coefficients, before the work.
	Check func(f *frame.Frame, q int) error
}

// Levels makes a column a factor.
type Levels struct {
	Column string
	Order  []string
}

type builder struct {
	*spec.Spec
	Options
	table   *table.Table
	weights expr.Expr // the column of prior weights, until something takes them
	random  []randomTerm
}

// New returns the specification. Even with an error it holds the warnings so far, which may be the cause.
func New(t *table.Table, description model.Model, o Options) (*spec.Spec, error) {
	s := &spec.Spec{Params: new(param.Set), Predictors: spec.Predictors{}, Names: map[string]expr.Expr{}}
	s.Response.Success, s.Start.Dispersion, s.Residual.Correlation = map[string]string{}, -1, expr.Const(0)
	if t == nil {
		return s, errors.New("there is no table")
	}
	if t.Rows() == 0 {
		return s, errors.New("the table has no rows")
	}
	s.Warnings = t.Warnings()
	b := &builder{Spec: s, Options: o, table: t}
	var err error
	for _, levels := range o.Levels {
		if b.table, err = frame.WithLevels(b.table, levels.Column, levels.Order); err != nil {
			return s, err
		}
	}
	switch d := dereference(description).(type) {
	case model.Regression:
		err = b.regression(regression{Regression: d})
	case model.Clustered:
		err = b.regression(fromClustered(d))
	case model.Density:
		err = b.density(d)
	default:
		err = fmt.Errorf("a model is a model.Regression, a model.Clustered or a model.Density, not %T", description)
	}
	if err != nil {
		return s, err
	}
	return s, b.finish()
}

// dereference allows for a pointer to a model, which has its methods and so is a model too.
func dereference(description model.Model) model.Model {
	if v := reflect.ValueOf(description); v.Kind() == reflect.Pointer && !v.IsNil() {
		return v.Elem().Interface().(model.Model)
	}
	return description
}

// steps runs each in turn, up to the first error.
func steps(each ...func() error) error {
	for _, step := range each {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) warn(code, format string, args ...any) {
	b.Warnings = append(b.Warnings, table.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// finish does what needs all the parameters.
func (b *builder) finish() (err error) {
	b.Design = b.Design.Derive(len(b.Params.List), b.Params.Basis)
	if b.weights.Defined() {
		b.multiplyFrequency(b.weights)
	}
	if b.Options.Penalty.Defined() {
		if b.Spec.Penalty.Given, err = b.Params.Resolve(b.Options.Penalty); err != nil {
			return fmt.Errorf("the penalty: %w", err)
		}
	}
	return limit.Parameters.Check(len(b.Params.List))
}

func (b *builder) multiplyFrequency(factor expr.Expr) {
	b.Frequency = cmp.Or(b.Frequency, expr.Const(1)).Mul(factor)
}

// columnsOf returns the variables that are not declared, each of which must be a column.
func (b *builder) columnsOf(declared []string, roots ...expr.Expr) ([]string, error) {
	var columns []string
	for _, name := range graph.Vars(slices.DeleteFunc(roots, func(e expr.Expr) bool { return !e.Defined() })...) {
		if slices.Contains(declared, name) {
			continue
		}
		if _, err := b.table.Labels(name); err != nil && !slices.Contains(b.table.Names(), name) {
			return nil, fmt.Errorf("%q is neither a column nor a parameter%s", name, suggest.Hint(name, slices.Concat(b.table.Names(), declared)))
		}
		columns = append(columns, name)
	}
	return columns, nil
}

func (b *builder) unlikeColumns(names []string) error {
	for _, name := range names {
		if slices.Contains(b.table.Names(), name) {
			return fmt.Errorf("%q is a column of the data, so a parameter or an ω needs another name", name)
		}
	}
	return nil
}

func (b *builder) checkSize(q int) error {
	if b.Options.Check == nil {
		return nil
	}
	return b.Options.Check(b.Frame, q)
}

// enoughRows refuses a model that has no rows to spare.
func (b *builder) enoughRows(asked, estimable int) error {
	if b.Frame.Rows() <= estimable && !b.Frequency.Defined() {
		return fmt.Errorf("too few rows: %d, where a model with %s needs at least %d", b.Frame.Rows(), suggest.Plural(asked, "coefficient"), asked+1)
	}
	return nil
}

func paramNames(params []model.Param) []string {
	var names []string
	for _, p := range params {
		names = append(names, p.Name)
	}
	return names
}
