package report_test

import (
	"context"
	"log"
	"os"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/report"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func ExampleText() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/stackloss.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "stack.loss ~ Air.Flow + Water.Temp"}, schemes.CaseWeight(), autoinfl.Headline())
	if err != nil {
		log.Fatal(err)
	}
	if err := report.Text(os.Stdout, report.Options{Top: 3}, r); err != nil {
		log.Fatal(err)
	}
	// Output:
	// Finding
	//    Row 21 moves Air.Flow by 1.6 standard errors.
	//    Without it, Air.Flow goes from 0.671 to 0.863 (1.6 standard errors), Water.Temp from 1.3 to 0.803
	//    (1.4) and dispersion from 8.99 to 5.52 (1.2). No coefficient changes its sign or its 5%
	//    significance.
	//
	// 1. Fit
	//    stack.loss ~ Air.Flow + Water.Temp
	//    gaussian, identity link; 21 rows; log-likelihood -52.8572
	//
	//    parameter    estimate  std. error
	//    (Intercept)  -50.36        4.757
	//    Air.Flow       0.6712      0.1173
	//    Water.Temp     1.295       0.3402
	//    dispersion     8.990       2.774
	//
	// 2. Perturbation: case-weight
	//    The perturbation is appropriate: it disturbs every row equally and independently (G = 0.5 I).
	//
	// 3. Influence on the likelihood displacement
	//    The top 3 of 21 rows, by the size of second-order influence SI (* stands out):
	//
	//    row     SI    SSI      C      B    hmax
	//  * 21   9.642  0.732  4.821  0.732   0.902
	//    4    2.454  0.186  1.227  0.186   0.268
	//    3    1.850  0.140  0.925  0.140  -0.102
	//
	//    The leading eigenvalues are 11.7, 5.726, 1.749 and 0.8785; hmax is the direction of the first.
	//
	// 4. Stand-outs
	//    Row 21 stands out.
	//    The rule for standing out: |SI| more than 2 standard deviations above the mean, here above 5.15.
	//    It is a rule of thumb, not a test.
}
