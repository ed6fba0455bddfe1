// Logisticmixed asks which herds decide how much herds differ in their risk of pleuropneumonia, and whether
// that rests on the herd effects being normal.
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

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/cbpp.csv", load.Options{})
	if err != nil {
		return err
	}
	mixed := model.Regression{Formula: "cbind(incidence, size - incidence) ~ factor(period) + (1 | herd)", Family: model.Binomial()}
	fitted, err := autoinfl.Fit(ctx, data, mixed)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "sd.Intercept = %.3f\n", fitted.Summary().Theta()["sd.Intercept"])

	r, err := fitted.Analyze(ctx, schemes.CaseWeight(), autoinfl.Objective(measures.Function{Theta: expr.Var("sd.Intercept")}))
	if err != nil {
		return err
	}
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "herd %2s: slope %+.3f\n", r.Components.ID.At(i), r.Components.Grad[i])
	}

	shape, err := fitted.Analyze(ctx, schemes.EffectNormality(4), autoinfl.Objective(measures.LogLikRatio{}))
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "largest FI of a tilt from normality: %.2f\n", shape.FIMax)
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
