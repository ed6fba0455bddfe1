// Survival fits Cox's model to patients with lung cancer, and asks which of them the effect of age hangs on.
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
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/lung.csv", load.Options{})
	if err != nil {
		return err
	}
	cox := model.Regression{Formula: "Surv(time, status) ~ age + sex", Family: model.Cox()}
	tenYears := measures.Function{Name: "the hazard ratio of ten years", Theta: expr.MustParse("exp(10*age)")}
	r, err := autoinfl.Analyze(ctx, data, cox, schemes.CaseWeight(), autoinfl.Objective(tenYears), autoinfl.Confirm(3))
	if err != nil {
		return err
	}
	age := r.Fit.Parameters[0]
	fmt.Fprintf(out, "%s is %.3f (z = %.2f)\n", r.Objective, math.Exp(10*age.Estimate), age.Estimate/age.SE)
	seen := r.Observations()
	for k, i := range r.Top(3) {
		without := r.Confirmation.Deletions[k]
		fmt.Fprintf(out, "row %3s: %4.0f days, censored %-5v without it %.3f\n", r.Components.ID.At(i), seen.Response[i], seen.Unseen[i], math.Exp(10*without.Estimates[0]))
		for _, flip := range without.Flips {
			fmt.Fprintln(out, "        ", flip)
		}
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
