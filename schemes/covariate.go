package schemes

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
)

// Covariate returns the scheme that adds to each named column ωᵢ times its sample standard deviation,
// before any transform and wherever the model uses it. A row has one ω for all the columns, as in the
// paper's equation (23), and ω⁰ = 0.
func Covariate(columns ...string) Scheme { return CovariateOf("", columns...) }

// CovariateOf is [Covariate] in one of model.Terms.Predictors alone, such as "dispersion".
func CovariateOf(target string, columns ...string) Scheme {
	return shiftColumns("covariate", target, columns, []model.Omega{{Name: "covariate", Scope: model.PerRow}})
}

// CovariateMatrix is [Covariate] with an ω for each cell, named after its column, as in the paper's
// equation (22). In a regression the columns act through one linear predictor, so it is singular.
func CovariateMatrix(columns ...string) Scheme { return covariateMatrix("", columns) }

func covariateMatrix(target string, columns []string) Scheme {
	var omegas []model.Omega
	for _, column := range columns {
		omegas = append(omegas, model.Omega{Name: column, Scope: model.PerRow})
	}
	return shiftColumns("covariate-matrix", target, columns, omegas)
}

func shiftColumns(name, target string, columns []string, omegas []model.Omega) Scheme {
	shifts := func(values func(string) ([]float64, error), used []string, w []expr.Expr) (map[string]expr.Expr, error) {
		if len(columns) == 0 {
			return nil, errors.New("no column is named")
		}
		shifted := map[string]expr.Expr{}
		for i, column := range columns {
			x, err := values(column)
			if err != nil {
				return nil, err
			}
			if !slices.Contains(used, column) {
				return nil, fmt.Errorf("column %q is not a covariate of the model", column)
			}
			shifted[column] = expr.Var(column).Add(w[i%len(w)].Mul(expr.Const(stat.StdDev(x, nil))))
		}
		return shifted, nil
	}
	return Scheme{
		Name: aimed(name, target), Omegas: omegas,
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			if target == "" {
				shifted, err := shifts(m.Column, m.LogPDF.Vars(), w)
				return m.LogPDF.Subst(shifted), err
			}
			eta, err := predictorNamed(m, target)
			if err != nil {
				return eta, err
			}
			shifted, err := shifts(m.Column, eta.Vars(), w)
			return m.With(map[string]expr.Expr{target: eta.Subst(shifted)}), err
		},
		Clusters: func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) {
			var used []string
			c.Map(func(e expr.Expr) expr.Expr {
				used = append(used, e.Vars()...)
				return e
			})
			shifted, err := shifts(c.Column, used, w)
			all := c.Map(func(e expr.Expr) expr.Expr { return e.Subst(shifted) })
			switch target {
			case "":
				c = all
			case "mean":
				c = withMean(c, all.Mean)
				c.Effects = all.Effects
			case "dispersion":
				c.Variance = all.Variance
			default:
				err = noPredictor(target, []string{"dispersion", "mean"})
			}
			return c, err
		},
	}
}
