// Boxcox asks which trees decide the Box–Cox transformation of their volume. The objective is the
// estimate of λ, whose gradient in ω is not zero, so the trees rank by FI.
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

// boxCox makes (Volume^λ − 1)/λ normal with variance σ²/ω. Its last term is the Jacobian.
func boxCox() model.Density {
	residual := expr.MustParse("(Volume^lambda - 1)/lambda - b0 - b1*Girth - b2*Height")
	logPDF := expr.MustParse("log(w/(2*pi*sigma^2))/2 - w*(r/sigma)^2/2 + (lambda - 1)*log(Volume)")
	return model.Density{
		LogPDF:    logPDF.With("r", residual),
		Responses: []model.Response{{Name: "Volume", Support: model.Positive}},
		Params: []model.Param{
			{Name: "lambda", Start: 1}, {Name: "b0"}, {Name: "b1"}, {Name: "b2"},
			model.Param{Name: "sigma", Start: 10}.Positive(),
		},
		Omegas: []model.Omega{{Name: "w", Null: 1}},
	}
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/trees.csv", load.Options{})
	if err != nil {
		return err
	}
	density := boxCox()
	r, err := autoinfl.Analyze(ctx, data, density, schemes.Of(density),
		autoinfl.Objective(measures.Function{Theta: expr.Var("lambda")}), autoinfl.Confirm(3))
	if err != nil {
		return err
	}
	lambda, c := r.Fit.Parameters[0], r.Components
	fmt.Fprintf(out, "lambda = %.3f, standard error %.3f\n", lambda.Estimate, lambda.SE)
	fmt.Fprintf(out, "%s; the largest FI in any direction is %.5f\n", r.Geometry.Verdict, r.FIMax)
	fmt.Fprintln(out, "tree       FI  dlambda/dw  lambda without it")
	for k, i := range r.Top(3) {
		fmt.Fprintf(out, "%4s  %.5f  %10.4f  %17.3f\n", c.ID.At(i), c.FI[i], c.Grad[i], r.Confirmation.Deletions[k].Estimates[0])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
