// Measurementerror lets the volume of a breath be measured with an error of 10%, and asks for which breaths
// the size of that error matters to the effect of volume on vasoconstriction.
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

// measured is the law of the response and of the recorded volume, given the true log volume x.
func measured() model.Density {
	logPDF := expr.MustParse("Y*eta - softplus(eta) + log(w/(2*pi*0.01))/2 - w*(log(Volume) - x)^2/0.02 - log(Volume)")
	return model.Density{
		LogPDF:    logPDF.With("eta", expr.MustParse("b0 + b1*x + b2*log(Rate)")).With("x", expr.MustParse("m + tau*z")),
		Responses: []model.Response{{Name: "Y", Support: model.Binary}, {Name: "Volume", Support: model.Positive}},
		Latents:   []string{"z"},
		Params:    []model.Param{{Name: "b0"}, {Name: "b1", Start: 1}, {Name: "b2", Start: 1}, {Name: "m"}, model.Param{Name: "tau", Start: 0.5}.Positive()},
		Omegas:    []model.Omega{{Name: "w", Null: 1}},
	}
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/vaso.csv", load.Options{})
	if err != nil {
		return err
	}
	density := measured()
	r, err := autoinfl.Analyze(ctx, data, density, schemes.Of(density), autoinfl.Objective(measures.Function{Theta: expr.Var("b1")}))
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "b1 = %.2f\n", r.Fit.Theta()["b1"])
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "row %2s: slope %+.3f\n", r.Components.ID.At(i), r.Components.Grad[i])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
