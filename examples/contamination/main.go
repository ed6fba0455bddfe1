// Contamination fits the stack loss data with errors that are now and then three times as wide, and
// asks for which runs the assumed chance of that matters to the coefficient of air flow.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// mixture is the logarithm of (1 − ε) N(μ, φ) + ε N(μ, 9φ).
var mixture = expr.MustParse("logaddexp(log(1 - eps) - d/2, log(eps/3) - d/18) - log(2*pi*phi)/2").
	With("d", expr.MustParse("(y - mu)^2/phi"))

// The null value is not 0: there the score is a ratio of the two densities, whose variance is
// infinite, so the perturbation has no metric.
const chance = 0.1

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/stackloss.csv", load.Options{})
	if err != nil {
		return err
	}
	family := model.Family{Name: "contaminated normal", Support: model.Real, LogPDF: mixture.With("eps", expr.Const(chance))}
	regression := model.Regression{Formula: "stack.loss ~ Air.Flow + Water.Temp + Acid.Conc.", Family: family}
	scheme := schemes.Local("contamination", chance, func(m model.Terms, w expr.Expr) expr.Expr {
		return mixture.Subst(map[string]expr.Expr{"y": m.Y, "mu": m.Mean, "phi": m.Dispersion, "eps": w})
	})
	r, err := autoinfl.Analyze(ctx, data, regression, scheme, autoinfl.Objective(measures.Function{Theta: expr.Var("Air.Flow")}))
	if err != nil {
		return err
	}
	slope, c, o := r.Fit.Parameters[1], r.Components, r.Observations()
	fmt.Fprintf(out, "%s = %.3f, standard error %.3f\n", slope.Name, slope.Estimate, slope.SE)
	fmt.Fprintf(out, "%s: g = %.4f\n", r.Geometry.Verdict, c.G[0])
	fmt.Fprintln(out, "run  residual  dslope/deps        FI")
	for _, i := range r.Top(4) {
		fmt.Fprintf(out, "%3s  %8.2f  %11.4f  %.6f\n", c.ID.At(i), o.Response[i]-o.Fitted[i], c.Grad[i], c.FI[i])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
