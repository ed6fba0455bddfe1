package schemes

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// Predictor returns the scheme ηᵢ + ωᵢ, with one ω for each row and ω⁰ = 0.
func Predictor() Scheme { return PredictorOf("") }

// PredictorOf is [Predictor] for any of model.Terms.Predictors, such as "dispersion" or "zero".
func PredictorOf(target string) Scheme {
	return Scheme{
		Name: aimed("predictor", target), Omegas: []model.Omega{{Name: "predictor", Scope: model.PerRow}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			if target == "" && m.Eta.Defined() {
				return m.LogDensity(m.Y, m.Eta.Add(w[0]), m.Dispersion), nil
			}
			eta, err := predictorNamed(m, target)
			if err != nil {
				return eta, err
			}
			return m.With(map[string]expr.Expr{target: eta.Add(w[0])}), nil
		},
		Clusters: func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) {
			switch target {
			case "", "mean":
				return withMean(c, c.Mean.Add(w[0])), nil
			case "dispersion":
				c.Variance = c.Variance.Mul(expr.Exp(w[0]))
				return c, nil
			}
			return c, noPredictor(target, []string{"dispersion", "mean"})
		},
	}
}

// withMean changes the mean, and with it a variance that is a function of the mean.
func withMean(c model.ClusterTerms, mean expr.Expr) model.ClusterTerms {
	if len(c.Mean.Vars()) > 0 {
		c.Variance = graph.Replace([]expr.Expr{c.Variance}, map[expr.Expr]expr.Expr{c.Mean: mean})[0]
	}
	c.Mean = mean
	return c
}

func aimed(name, target string) string {
	if target == "" {
		return name
	}
	return name + " (" + target + ")"
}

func predictorNamed(m model.Terms, target string) (expr.Expr, error) {
	eta, names := m.Predictors[target], slices.Sorted(maps.Keys(m.Predictors))
	switch {
	case eta.Defined():
		return eta, nil
	case names == nil:
		return eta, errors.New("a typed density has no linear predictor to perturb; write the ω into it")
	case target == "":
		return eta, fmt.Errorf("the model has several predictors; name one with --target: %s", suggest.Few(names))
	}
	return eta, noPredictor(target, names)
}

func noPredictor(target string, names []string) error {
	return fmt.Errorf("the model has no predictor %q; it has %s", target, suggest.Few(names))
}

// Nonignorable returns the scheme that adds ωᵢyᵢ to the logit of the chance that yᵢ is seen, with one ω for
// each row. At ω⁰ = 0 responses are missing at random (Verbeke et al., 2001). The model needs a formula
// in model.Regression.Seen.
func Nonignorable() Scheme {
	return Scheme{
		Name: "nonignorable", Omegas: []model.Omega{{Name: "nonignorable", Scope: model.PerRow}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			logit := m.Predictors["seen"]
			if !logit.Defined() {
				return logit, errors.New("the model does not say how likely a response is to be seen")
			}
			return m.With(map[string]expr.Expr{"seen": logit.Add(w[0].Mul(m.Y))}), nil
		},
	}
}
