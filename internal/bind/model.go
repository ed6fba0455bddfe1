// Package bind ties a model's description to a table. It checks the data, names the parameters, finds
// a start for the fit, and applies schemes.
package bind

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// Warning is something to know before relying on a result.
type Warning = likelihood.Warning

// Model is a model on data. It is safe to share between goroutines.
type Model struct {
	Text, Family string
	Success      map[string]string // for each response that is a binary factor, the level that counts as 1
	Parameters   []Parameter
	Warnings     []Warning
	Design       *predictor.Design
	Base         likelihood.Model // without ω
	Y            [][]float64      // as observed, in the engine's order of rows
	Responses    []model.Response
	Groups       *likelihood.Grouping // nil for independent rows

	frame     *frame
	maxStep   []float64
	terms     model.Terms
	responses map[string]expr.Expr // a response that is a plain column, as the engine's variable
	hidden    []string             // columns that only the response reads
	trials    expr.Expr
	planned   []schemes.Scheme

	regression *regression // nil for a typed density
	density    *density    // nil for any other
	clustered  *clustered

	perturbed likelihood.Cache[perturbedKey, likelihood.Model]
	programs  likelihood.Cache[expr.Expr, *predictor.Program]
	functions likelihood.Cache[expr.Expr, likelihood.Function]
	slopes    likelihood.Cache[expr.Expr, map[int]expr.Expr]
}

// New binds a model to a table. The column id, if named, labels the rows.
func New(t *table.Table, description model.Model, id string, planned ...schemes.Scheme) (*Model, error) {
	if t == nil {
		return nil, errors.New("there is no table")
	}
	if t.Rows() == 0 {
		return nil, errors.New("the table has no rows")
	}
	m := &Model{Success: map[string]string{}, responses: map[string]expr.Expr{}, Warnings: t.Warnings(), planned: planned}
	var err error
	switch d := dereference(description).(type) {
	case model.Regression:
		err = m.bindRegression(t, d, id)
	case model.Clustered:
		err = m.bindClustered(t, d, id)
	case model.Density:
		err = m.bindDensity(t, d, id)
	default:
		err = fmt.Errorf("a model is a model.Regression, a model.Clustered or a model.Density, not %T", description)
	}
	for _, p := range m.Parameters {
		m.maxStep = append(m.maxStep, p.maxStep)
	}
	return m, err
}

// dereference allows for a pointer to a model, which has its methods and so is a model too.
func dereference(description model.Model) model.Model {
	if v := reflect.ValueOf(description); v.Kind() == reflect.Pointer && !v.IsNil() {
		return v.Elem().Interface().(model.Model)
	}
	return description
}

func (m *Model) warn(code, format string, args ...any) {
	m.Warnings = append(m.Warnings, Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// open sets the frame to the rows that are complete in the named and the given columns.
func (m *Model) open(t *table.Table, id string, names []string, columns ...*table.Column) error {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		column, err := t.Column(name)
		if err != nil {
			return err
		}
		columns = append(columns, column)
	}
	f, warnings, err := newFrame(t, id, columns)
	m.frame, m.Warnings = f, append(m.Warnings, warnings...)
	return err
}

// addResponse evaluates and checks one dimension of the response.
func (m *Model) addResponse(v formula.Variable, support model.Support) (expr.Expr, error) {
	if support < model.Real || support > model.Binary {
		return expr.Expr{}, fmt.Errorf("the response %s has an unknown support", v.Name)
	}
	y := expr.Var(predictor.Response(len(m.Y)))
	if name := v.Expr.Name(); name != "" {
		m.responses[name] = y
	}
	values, err := m.responseValues(v, support)
	m.Y, m.Responses = append(m.Y, values), append(m.Responses, model.Response{Name: v.Name, Support: support})
	if err == nil {
		err = m.checkSupport(v.Name, values, support)
	}
	return y, cmp.Or(err, limit.Responses.Check(len(m.Y)))
}

func (m *Model) responseValues(v formula.Variable, support model.Support) ([]float64, error) {
	if name := v.Expr.Name(); name != "" && support == model.Binary {
		codes, levels, err := m.frame.Column(name)
		if err != nil || levels == nil {
			return codes, err
		}
		used := slices.Compact(slices.Sorted(slices.Values(codes)))
		if len(used) != 2 {
			var labels []string
			for _, code := range used {
				labels = append(labels, fmt.Sprintf("%q", levels[int(code)]))
			}
			return nil, fmt.Errorf("a binary response needs two levels, but column %q has %d: %s", name, len(used), list(labels))
		}
		m.Success[name] = levels[int(used[1])]
		return predictor.New(m.frame, 0).Column(expr.Call("==", v.Expr, expr.Const(used[1])))
	}
	if len(v.Expr.Vars()) == 0 {
		return nil, fmt.Errorf("the response %s is not in the data", v.Name)
	}
	if err := m.needNumbers(v.Expr.Vars()); err != nil {
		return nil, err
	}
	return predictor.New(m.frame, 0).Column(v.Expr)
}

func (m *Model) needNumbers(columns []string) error {
	for _, name := range columns {
		if _, err := m.frame.numbers(name); err != nil {
			return err
		}
	}
	return nil
}

func (m *Model) checkSupport(name string, y []float64, support model.Support) error {
	row, rule := -1, ""
	switch support {
	case model.Real:
		row, rule = predictor.FirstNotFinite(y), "finite"
	case model.Positive:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return !(y > 0 && dense.Finite(y)) }), "positive"
	case model.Unit:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return !(y > 0 && y < 1) }), "strictly between 0 and 1"
	case model.Count:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return y-math.Abs(math.Floor(y)) != 0 }), "a count: 0, 1, 2…"
	case model.Binary:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return y*y != y || y > 1 }), "0 or 1, a factor with two levels, or cbind(successes, failures)"
	}
	if row >= 0 {
		return fmt.Errorf("the response %s is %v in %s, outside its support: it must be %s", name, y[row], m.frame.Describe(row, nil), rule)
	}
	return nil
}

// Accept checks new responses, given in the order of the file, and returns them in the engine's.
func (m *Model) Accept(responses [][]float64) ([][]float64, error) {
	if len(responses) != len(m.Y) {
		return nil, fmt.Errorf("the model has %s, not %d", plural(len(m.Y), "response"), len(responses))
	}
	ordered := slices.Clone(responses)
	for k, y := range responses {
		if len(y) != m.frame.count {
			return nil, fmt.Errorf("the model uses %s, but the new response has %d", plural(m.frame.count, "row"), len(y))
		}
		if m.Groups != nil && m.Groups.Order != nil {
			ordered[k] = make([]float64, len(y))
			for i, position := range m.Groups.Order {
				ordered[k][i] = y[position]
			}
		}
		if err := m.checkSupport(m.Responses[k].Name, ordered[k], m.Responses[k].Support); err != nil {
			return nil, err
		}
		for i, most := range m.frame.made[trials] {
			if y[i] > most {
				return nil, fmt.Errorf("%s has %v successes in %v trials", m.frame.Describe(i, nil), y[i], most)
			}
		}
	}
	return ordered, nil
}

// FileOrder returns values for the rows in the order of the file. It may return its argument.
func (m *Model) FileOrder(values []float64) []float64 {
	if m.Groups == nil || m.Groups.Order == nil {
		return values
	}
	ordered := make([]float64, len(values))
	for i, position := range m.Groups.Order {
		ordered[position] = values[i]
	}
	return ordered
}

func (m *Model) supports() []model.Support {
	var supports []model.Support
	for _, r := range m.Responses {
		supports = append(supports, r.Support)
	}
	return supports
}

// enoughRows refuses a model that has no rows to spare.
func (m *Model) enoughRows(asked, estimable int) error {
	if m.frame.count <= estimable {
		return fmt.Errorf("too few rows: %d, where a model with %s needs at least %d", m.frame.count, plural(asked, "coefficient"), asked+1)
	}
	return nil
}
