package schemes_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// Each row's linear predictor is multiplied by its ω.
func ExampleLocal() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/trees.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	stretch := schemes.Local("stretch", 1, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y, m.Eta.Mul(w), m.Dispersion)
	})
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "Volume ~ Girth"}, stretch)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Geometry.Verdict, "and led by row", r.Components.ID.At(r.Top(1)[0]))
	// Output:
	// rescaled and led by row 31
}

// Each row has its own shift, and all share a trend in the variance.
func ExampleScheme() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/trees.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	scheme := schemes.Scheme{
		Name:   "shift and trend",
		Omegas: []model.Omega{{Name: "shift"}, {Name: "trend", Scope: model.Shared}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) {
			spread := expr.Exp(w[1].Mul(expr.MustParse("Height - 76")))
			return m.LogDensity(m.Y, m.Eta.Add(w[0]), m.Dispersion.Mul(spread)), nil
		},
	}
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "Volume ~ Girth"}, scheme)
	if err != nil {
		log.Fatal(err)
	}
	c := r.Components
	fmt.Println(c.Len(), "components,", r.Geometry.Verdict)
	for _, i := range []int{0, c.Len() - 1} {
		fmt.Printf("%s: g = %.4g\n", c.Omega.At(i), c.G[i])
	}
	// Output:
	// 32 components, rescaled
	// shift: g = 0.05913
	// trend: g = 609
}

func ExampleScheme_Without() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/trees.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := autoinfl.Fit(ctx, data, model.Regression{Formula: "Volume ~ Girth + Height"})
	if err != nil {
		log.Fatal(err)
	}
	scheme := schemes.CovariateMatrix("Girth", "Height")
	r, err := fitted.Analyze(ctx, scheme)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Geometry.Verdict, r.Geometry.Redundant)

	reduced, err := scheme.Without(r.Geometry.Redundant...)
	if err != nil {
		log.Fatal(err)
	}
	if r, err = fitted.Analyze(ctx, reduced); err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Geometry.Verdict)
	// Output:
	// singular [Height]
	// appropriate
}
