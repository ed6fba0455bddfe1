package autoinfl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

func Example() {
	ctx := context.Background()
	data, err := load.File(ctx, "testdata/stackloss.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "stack.loss ~ ."}, schemes.CaseWeight())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Geometry.Verdict)
	for _, i := range r.Top(3) {
		fmt.Printf("row %s: SI = %.2f\n", r.Components.ID.At(i), r.Components.SI[i])
	}
	// Output:
	// appropriate
	// row 21: SI = 9.53
	// row 4: SI = 2.71
	// row 3: SI = 1.90
}

// One fit serves several schemes.
func ExampleFit() {
	ctx := context.Background()
	data, err := load.File(ctx, "testdata/chickweight.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := autoinfl.Fit(ctx, data, model.Clustered{Formula: "weight ~ Time + (1 | Chick)"})
	if err != nil {
		log.Fatal(err)
	}
	for _, scheme := range []schemes.Scheme{schemes.Variance(), schemes.ClusterShift(), schemes.Response()} {
		r, err := fitted.Analyze(ctx, scheme)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %s, led by %s %s\n", r.Scheme, r.Geometry.Verdict, r.Components.Unit, r.Components.ID.At(r.Top(1)[0]))
	}
	// Output:
	// variance: rescaled, led by cluster 35
	// cluster-shift: rescaled, led by cluster 35
	// response: rescaled, led by row 400
}

func ExampleEstimates() {
	data, err := table.New(
		table.Numbers("x", []float64{1, 2, 3, 4, 5}),
		table.Numbers("y", []float64{2, 4, 5, 4, 5}))
	if err != nil {
		log.Fatal(err)
	}
	for _, slope := range []float64{0.6, 0.65} {
		theta := map[string]float64{"(Intercept)": 2.2, "x": slope, "dispersion": 0.48}
		fitted, err := autoinfl.Fit(context.Background(), data, model.Regression{Formula: "y ~ x"}, autoinfl.Estimates(theta))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("slope", slope)
		for _, warning := range fitted.Warnings() {
			fmt.Println("warning:", warning.Code)
		}
	}
	// Output:
	// slope 0.6
	// slope 0.65
	// warning: score-not-zero
}

func ExampleConfirm() {
	ctx := context.Background()
	data, err := load.File(ctx, "testdata/vaso.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	logistic := model.Regression{Formula: "Y ~ log(Volume) + log(Rate)", Family: model.Binomial()}
	r, err := autoinfl.Analyze(ctx, data, logistic, schemes.CaseWeight(), autoinfl.Confirm(2))
	if err != nil {
		log.Fatal(err)
	}
	joint := r.Confirmation.Joint
	fmt.Printf("without rows %v, log(Volume) goes from %.1f to %.1f\n", joint.IDs, r.Fit.Parameters[1].Estimate, joint.Estimates[1])
	// Output:
	// without rows [4 18], log(Volume) goes from 5.2 to 39.5
}
