package build

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood/gaussian"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/spec/param"
	"github.com/autoinfl/autoinfl/model"
)

// addCorrelation sets the correlation between a cluster's rows, given the user's parameters by name.
func (b *builder) addCorrelation(d regression, params map[string]expr.Expr) (err error) {
	r := &b.Residual
	r.Time = expr.Var(cmp.Or(d.time, frame.Visit))
	if d.time != "" || r.AxisName == "" {
		r.AxisName, r.Axis = cmp.Or(d.time, "visit"), r.Time
	}
	switch {
	case d.structure != "" && d.correlation.Defined():
		err = errors.New("give a correlation or a ready-made structure, not both")
	case d.correlation.Defined():
		r.Correlation = d.correlation.With("lag", expr.Var(gaussian.Lag)).Subst(params)
	case d.structure == model.CompoundSymmetry:
		r.Correlation, err = b.Params.Declare(model.Param{Name: b.Params.Unused("rho"), Start: 0.3, Lower: -1, Upper: 1}, true, true)
	case d.structure == model.AR1:
		r.Correlation, err = b.autoregression(r.Time)
	case d.structure != "":
		err = fmt.Errorf("unknown correlation structure %q", d.structure)
	}
	return err
}

// autoregression returns rho^lag. Unless times are whole with a step of one, rho is positive and is
// fitted through its rate of decay, which does not care about the unit of time.
func (b *builder) autoregression(time expr.Expr) (expr.Expr, error) {
	times, err := b.Frame.Values(time.Name())
	if err != nil {
		return expr.Expr{}, err
	}
	var gaps []float64
	groups := b.Frame.Groups
	for u, label := range groups.Labels {
		sorted := slices.Sorted(slices.Values(times[groups.Starts[u]:groups.Starts[u+1]]))
		for j := 1; j < len(sorted); j++ {
			if sorted[j] == sorted[j-1] {
				return expr.Expr{}, fmt.Errorf("cluster %q has two rows at time %v, so its AR(1) covariance is not positive definite", label, sorted[j])
			}
			gaps = append(gaps, sorted[j]-sorted[j-1])
		}
	}
	slices.Sort(gaps)
	typical, name, lag := gaps[len(gaps)/2], b.Params.Unused("rho"), expr.Var(gaussian.Lag)
	if gaps[0] == 1 && !slices.ContainsFunc(gaps, func(gap float64) bool { return gap != math.Floor(gap) }) {
		rho, err := b.Params.Declare(model.Param{Name: name, Start: math.Pow(0.4, 1/typical), Lower: -1, Upper: 1}, true, true)
		return cmp.Or(rho, lag).Pow(lag), err
	}
	j := len(b.Params.List)
	rho := expr.Exp(expr.Exp(b.Params.Coefficient(name, "")).Neg())
	*b.Params.Last() = param.Parameter{Name: name, Variance: true, Value: rho, Start: -math.Log(typical), MaxStep: param.LongestLogStep,
		Unbound: func(reported []float64) float64 { return math.Log(-math.Log(reported[j])) }, Holdable: [2]bool{true, true}}
	return rho.Pow(lag), nil
}

// checkDependence refuses clusters of single rows whose variance cannot be split between the two levels.
func (b *builder) checkDependence(d regression) error {
	correlated := d.correlation.Defined() || d.structure != ""
	if g := b.Frame.Groups; correlated && g.Count() == b.Frame.Rows() {
		return singleRows(cmp.Or(d.cluster, strings.Join(groupColumns("", d.formulas()), ":")))
	}
	// Known variances, as in a meta-analysis, or a discrete law with several trials, leave it identified.
	confounded := b.Law.Normal && !d.Variance.Defined() && d.Dispersion == "" && !b.weights.Defined() ||
		d.Family.Support == model.Binary && !b.Response.Trials.Defined() || d.Family.Categories.LogChances != nil
	for _, g := range b.Latents.Groupings {
		if confounded && g.Levels == b.Frame.Rows() {
			return singleRows(g.Label)
		}
	}
	return nil
}

func singleRows(column string) error {
	return fmt.Errorf("every cluster in column %q has a single row, so there is no dependence to estimate", column)
}
