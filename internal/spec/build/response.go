package build

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/model"
)

// addResponse appends one part of the response.
func (b *builder) addResponse(v formula.Variable, support model.Support, values []float64) {
	r := &b.Response
	y := expr.Var(predictor.Response(len(r.Parts)))
	if name := v.Expr.Name(); name != "" {
		b.Names[name] = y
	}
	r.Y, r.Parts = append(r.Y, values), append(r.Parts, model.Response{Name: v.Name, Support: support})
}

// values returns a function of numeric columns in each row. It is NaN only where one of them is missing.
func (b *builder) values(v formula.Variable) ([]float64, error) {
	if len(v.Expr.Vars()) == 0 {
		return nil, fmt.Errorf("the response %s is not in the data", v.Name)
	}
	if name := v.Expr.Name(); name != "" {
		return b.Frame.Numbers(name)
	}
	values, err := b.Frame.Evaluate(v.Expr)
	if err != nil || predictor.FirstNotFinite(values) < 0 {
		return values, err
	}
	for row, value := range values {
		missing := func(name string) bool {
			column, _, _ := b.Frame.Whole(name) // it has just been read
			return math.IsNaN(column[b.Frame.Source(row)])
		}
		if !dense.Finite(value) && !slices.ContainsFunc(v.Expr.Vars(), missing) {
			return nil, fmt.Errorf("%v is %v in %s", v.Expr, value, b.Frame.Describe(row, v.Expr.Vars()))
		}
	}
	return values, nil
}

// factor returns a response as codes among the levels that it takes, or no levels if it is numbers.
func (b *builder) factor(v formula.Variable, levels []string) (codes []float64, used []string, err error) {
	if name := v.Expr.Name(); name != "" && levels == nil {
		codes, levels, err = b.Frame.Column(name)
	} else {
		codes, err = b.values(v)
	}
	if err != nil || levels == nil {
		return codes, nil, err
	}
	codes, present := ranks(codes)
	for _, code := range present {
		used = append(used, levels[int(code)])
	}
	return codes, used, nil
}

// ranks returns each value's place among the distinct ones, and those. NaN stays.
func ranks(values []float64) (places, distinct []float64) {
	place := map[float64]float64{}
	for _, value := range values {
		if !math.IsNaN(value) {
			place[value] = 0
		}
	}
	distinct = slices.Sorted(maps.Keys(place))
	for k, value := range distinct {
		place[value] = float64(k)
	}
	places = slices.Clone(values)
	for row, value := range values {
		if !math.IsNaN(value) {
			places[row] = place[value]
		}
	}
	return places, distinct
}

// plainResponse adds a response of numbers or, if it is binary, of a factor with two levels.
func (b *builder) plainResponse(v formula.Variable, levels []string, support model.Support) error {
	if support != model.Binary {
		if levels != nil {
			return fmt.Errorf("the response %s is a factor; use the family binomial, ordinal or multinomial", v.Name)
		}
		values, err := b.values(v)
		b.addResponse(v, support, values)
		return err
	}
	codes, used, err := b.factor(v, levels)
	if used != nil && len(used) != 2 {
		for k, label := range used {
			used[k] = strconv.Quote(label)
		}
		return fmt.Errorf("a binary response needs two levels, but column %q has %d: %s", v.Name, len(used), suggest.Few(used))
	}
	if used != nil {
		b.Response.Success[v.Name] = used[1]
	}
	b.addResponse(v, support, codes)
	return err
}

// categories adds a categorical response. Numbers are categories in rising order.
func (b *builder) categories(f *formula.Formula) error {
	v := f.Response
	codes, used, err := b.factor(v, f.Levels)
	if err != nil {
		return err
	}
	if used == nil {
		var distinct []float64
		codes, distinct = ranks(codes)
		for _, value := range distinct {
			used = append(used, stored.NumberLabel(value))
		}
	}
	listed := f.Levels
	if slices.ContainsFunc(b.Levels, func(l Levels) bool { return l.Column == v.Expr.Name() }) {
		_, listed, _ = b.Frame.Whole(v.Expr.Name()) // it has just been read
	}
	for _, level := range listed {
		if !slices.Contains(used, level) {
			return fmt.Errorf("the category %q of %s is empty, so its parameters have no finite estimate; leave it out of the levels", level, v.Name)
		}
	}
	if len(used) < 2 {
		return fmt.Errorf("the response %s is constant: it is %s in every row, so there is nothing to explain", v.Name, used[0])
	}
	b.addResponse(v, model.Count, codes)
	b.Response.Levels = used
	return limit.Categories.Check(len(used))
}

// takeTrials finds the trials of cbind(successes, failures), or of a proportion with weights. It leaves out
// rows that have none, so it comes before anything that keeps a column.
func (b *builder) takeTrials(f *formula.Formula) (successes expr.Expr, err error) {
	if !f.Failures.Expr.Defined() {
		return b.proportion(f)
	}
	total := make([]float64, b.Frame.Rows())
	for _, v := range []formula.Variable{f.Failures, f.Response} {
		counts, err := b.values(v)
		if err != nil {
			return successes, err
		}
		if err := b.CheckSupport(model.Response{Name: v.Name, Support: model.Count}, counts); err != nil {
			return successes, err
		}
		kernel.Add(total, total, counts)
		successes = b.Frame.Make("successes", counts)
	}
	if slices.Max(total) == 0 {
		return successes, errors.New("no row has any trials")
	}
	b.Response.Trials = b.Frame.Make("trials", total)
	return successes, b.dropWhere(total, "no-trials", "with no trials")
}

// proportion takes the weights as trials if the response is a share of them. Weights on 0 and 1 alone are
// frequencies, which have the same likelihood.
func (b *builder) proportion(f *formula.Formula) (successes expr.Expr, err error) {
	if !b.weights.Defined() {
		return successes, nil
	}
	shares, levels, err := b.factor(f.Response, f.Levels)
	if err != nil || levels != nil || !slices.ContainsFunc(shares, func(share float64) bool { return share > 0 && share < 1 }) {
		return successes, err
	}
	counts, total := make([]float64, len(shares)), b.Frame.Made(b.weights)
	for row, share := range shares {
		counts[row] = math.Round(share * total[row])
		// R's glm allows as much for shares that were rounded.
		if total[row] != math.Round(total[row]) || !(math.Abs(counts[row]-share*total[row]) <= 1e-3) || share < 0 || share > 1 {
			return successes, fmt.Errorf("the proportion %s is %v of %v trials in %s, which is not a whole number of successes",
				f.Response.Name, share, total[row], b.Frame.Describe(row, nil))
		}
	}
	b.Response.Trials, b.weights = b.weights, expr.Expr{}
	return b.Frame.Make("successes", counts), nil
}

// takeMissing makes the rows in which a part of the response is missing hold a harmless value, and returns
// the column that is 1 in the others.
func (b *builder) takeMissing(part int) (seen []float64, err error) {
	y := slices.Clone(b.Response.Y[part])
	known := slices.DeleteFunc(slices.Clone(y), math.IsNaN)
	if len(known) == 0 {
		return nil, fmt.Errorf("the response %s is missing in every row", b.Response.Parts[part].Name)
	}
	slices.Sort(known)
	seen = slices.Repeat([]float64{1}, len(y))
	for row := range y {
		if math.IsNaN(y[row]) {
			y[row], seen[row] = known[len(known)/2], 0
		}
	}
	b.Response.Y[part], b.Observation = y, spec.Observation{Rule: spec.Missing, Part: part, Indicator: len(b.Response.Y)}
	return seen, nil
}
