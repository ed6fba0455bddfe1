// Nonignorable asks how the trend of ozone in temperature would change if high readings were the more likely
// to be missing.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"gonum.org/v1/gonum/floats"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/airquality.csv", load.Options{})
	if err != nil {
		return err
	}
	selection := model.Regression{Formula: "log(Ozone) ~ I(Temp - 78)", Seen: "~ Temp"}
	for _, name := range []string{"(Intercept)", "I(Temp - 78)"} {
		r, err := autoinfl.Analyze(ctx, data, selection, schemes.Nonignorable(), autoinfl.Objective(measures.Function{Theta: expr.Var(name)}))
		if err != nil {
			return err
		}
		// Moving every row's ω together changes the odds of being seen by that factor for each unit of log ozone.
		slope := floats.Sum(r.Components.Grad)
		fmt.Fprintf(out, "%s = %.4f, and about %.4f if doubling the ozone halves the odds of seeing it\n", name, r.Fit.Theta()[name], r.Fit.Theta()[name]-slope)
		top := r.Top(1)[0]
		fmt.Fprintf(out, "  day %s matters most; its reading is missing: %v\n", r.Components.ID.At(top), r.Observations().Unseen[top])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
