package build

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
)

// withoutIntercept codes a design whose intercept something else absorbs, and drops the columns that it
// absorbs too.
func (b *builder) withoutIntercept(f *formula.Formula) (*formula.Design, error) {
	design, err := f.DesignWithoutIntercept(b.Frame)
	if err != nil {
		return nil, err
	}
	kept, _, err := b.identified("", append([]formula.Variable{{Name: "(Intercept)", Expr: expr.Const(1)}}, design.Fixed...))
	if err != nil {
		return nil, err
	}
	if kept, err = b.withinStrata(kept); err != nil {
		return nil, err
	}
	for i, smooth := range design.Smooths {
		design.Smooths[i].Columns, design.Smooths[i].Penalty = nil, nil
		for k, at := range smooth.Columns {
			if now := slices.Index(kept[1:], design.Fixed[at]); now >= 0 {
				design.Smooths[i].Columns, design.Smooths[i].Penalty = append(design.Smooths[i].Columns, now), append(design.Smooths[i].Penalty, smooth.Penalty[k])
			}
		}
	}
	design.Fixed = kept[1:]
	return design, nil
}

// withinStrata drops the columns, after the first, that the strata's own baselines absorb: those that are
// combinations of the ones before once each stratum's mean is taken off.
func (b *builder) withinStrata(columns []formula.Variable) ([]formula.Variable, error) {
	strata := b.Frame.Made(b.Law.Strata)
	if strata == nil {
		return columns, nil
	}
	k, sizes := len(columns)-1, make([]float64, int(slices.Max(strata))+1)
	for _, stratum := range strata {
		sizes[int(stratum)]++
	}
	centred, floor := tall.New(len(strata), k), make([]float64, k)
	for j, column := range columns[1:] {
		values, err := b.Design.Column(column.Expr)
		if err != nil {
			return nil, err
		}
		means, residuals := make([]float64, len(sizes)), centred.Dense[j].Values
		kernel.AddScalar(residuals, values, -values[0])
		floor[j] = 1e-12 * kernel.Dot(residuals, residuals)
		for row, stratum := range strata {
			means[int(stratum)] += residuals[row] / sizes[int(stratum)]
		}
		for row, stratum := range strata {
			residuals[row] -= means[int(stratum)]
		}
	}
	var dropped []string
	for _, j := range slices.Backward(dense.Eliminate(centred.Gram(nil), k, k, floor, nil)) {
		dropped, columns = append(dropped, columns[j+1].Name), slices.Delete(columns, j+1, j+2)
	}
	if dropped != nil {
		b.warn("aliased", "left out, as a combination of the strata and the columns before: %s", suggest.Few(dropped))
	}
	return columns, nil
}

// hazard returns the log relative hazard. A partial likelihood does not change when a constant is added to
// it, so columns that are far from zero are centred, or their variance within a risk set would cancel.
func (b *builder) hazard(f *formula.Formula) (*formula.Design, expr.Expr, error) {
	const far = 10 // standard deviations
	design, err := b.withoutIntercept(f)
	if err != nil {
		return nil, expr.Expr{}, err
	}
	for j, column := range design.Fixed {
		if column.Expr.Op() == op.Equal {
			continue
		}
		values, err := b.Design.Column(column.Expr)
		if err != nil {
			return nil, expr.Expr{}, err
		}
		if lowest, highest := kernel.MinMax(values); math.Abs(lowest) > far*(highest-lowest) {
			design.Fixed[j].Expr = column.Expr.Sub(expr.Const(lowest))
		}
	}
	eta, err := b.linear("", design)
	return design, eta, err
}

// ordered returns η − cut₁, in which the first cut is an intercept, and the distance of each cut from the
// first. The cuts start where the shares of the levels put them.
func (b *builder) ordered(f *formula.Formula, link model.Link) (design *formula.Design, eta expr.Expr, distances []expr.Expr, err error) {
	if design, err = b.withoutIntercept(f); err != nil {
		return nil, eta, nil, err
	}
	levels, cuts := b.Response.Levels, make([]float64, len(b.Response.Levels))
	for _, code := range b.Response.Y[0] {
		for j := int(code); j < len(cuts); j++ {
			cuts[j]++
		}
	}
	quantile := link.Predictor
	if quantile == nil {
		quantile = model.Logit().Predictor
	}
	for j := range cuts {
		cuts[j] = quantile(cuts[j] / float64(b.Frame.Rows()))
	}
	design.Fixed = append(design.Fixed, formula.Variable{Name: levels[0] + "|" + levels[1], Expr: expr.Const(-1)})
	if eta, err = b.linear("", design); err != nil {
		return nil, eta, nil, err
	}
	first := len(b.Params.List) - 1
	b.Params.Last().Start, distances = cuts[0], []expr.Expr{expr.Const(0)}
	for j := 1; j < len(levels)-1; j++ {
		distances = append(distances, b.Params.Coefficient(levels[j]+"|"+levels[j+1], ""))
		cut := b.Params.Last()
		cut.Value, cut.Start = cut.Value.Add(b.Params.List[first].Value), cuts[j]-cuts[0]
		cut.Unbound = func(reported []float64) float64 { return reported[first+j] - reported[first] }
	}
	return design, eta, distances, nil
}
