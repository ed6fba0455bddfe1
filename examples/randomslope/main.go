// Randomslope perturbs the variance of each subject's random slope in a sleep deprivation study, and
// checks the exact geometry of that scheme against a simulation that uses only gonum.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// slopeVariance multiplies the variance of a subject's slope by ω, and keeps its correlation with
// the intercept.
func slopeVariance() schemes.Scheme {
	return schemes.PerCluster("slope variance", 1, func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms {
		psi := c.EffectCov
		c.EffectCov = [][]expr.Expr{
			{psi[0][0], psi[1][0].Mul(expr.Sqrt(w))},
			{psi[1][0].Mul(expr.Sqrt(w)), psi[1][1].Mul(w)},
		}
		return c
	})
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/sleepstudy.csv", load.Options{})
	if err != nil {
		return err
	}
	r, err := autoinfl.Analyze(ctx, data, model.Clustered{Formula: "Reaction ~ Days + (Days | Subject)"}, slopeVariance())
	if err != nil {
		return err
	}
	c := r.Components
	fmt.Fprintln(out, r.Geometry.Verdict)
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "subject %s: SI = %.3f\n", c.ID.At(i), c.SI[i])
	}

	simulated, err := simulate(r.Fit.Theta())
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "          exact  simulated  standard error")
	for k, exact := range []float64{c.G[0], c.T[0], c.Gamma0[0]} {
		s := simulated[k]
		fmt.Fprintf(out, "%-6s  %7.4f  %9.4f  %14.4f\n", s.name, exact, s.mean, s.se)
		if math.Abs(exact-s.mean) > 4*s.se {
			return fmt.Errorf("the simulation disagrees on %s", s.name)
		}
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
