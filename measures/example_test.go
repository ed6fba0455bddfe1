package measures_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// Which rows matter depends on what they matter to.
func Example() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/stackloss.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := autoinfl.Fit(ctx, data, model.Regression{Formula: "stack.loss ~ ."})
	if err != nil {
		log.Fatal(err)
	}
	ratio := measures.Function{Theta: expr.MustParse("Air.Flow/Water.Temp")}
	total := measures.Function{Name: "total fitted loss", Row: func(m model.Terms, _ []expr.Expr) (expr.Expr, error) {
		return m.Mean, nil
	}}
	for _, objective := range []measures.Objective{ratio, total, measures.Displacement{Params: []string{"Acid.Conc."}}} {
		r, err := fitted.Analyze(ctx, schemes.Variance(), autoinfl.Objective(objective))
		if err != nil {
			log.Fatal(err)
		}
		i := r.Top(1)[0]
		fmt.Printf("%s: row %s, with %s = %.3g\n", r.Objective, r.Components.ID.At(i), r.StandOuts.Measure, r.Influence()[i])
	}
	// Output:
	// Air.Flow/Water.Temp: row 21, with FI = 0.117
	// total fitted loss: row 21, with FI = 105
	// likelihood displacement of Acid.Conc.: row 17, with |SI| = 0.318
}
