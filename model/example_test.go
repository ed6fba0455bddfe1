package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/table/load"
)

func ExampleFamily() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/trees.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	inverseGaussian := model.Family{
		Name:    "inverse gaussian",
		Support: model.Positive,
		LogPDF:  expr.MustParse("-log(2*pi*phi*y^3)/2 - (y - mu)^2/(2*phi*mu^2*y)"),
	}
	regression := model.Regression{Formula: "Volume ~ log(Girth) + log(Height)", Family: inverseGaussian}
	fitted, err := autoinfl.Fit(ctx, data, regression)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fitted.Summary().Family)
	for _, p := range fitted.Summary().Parameters {
		fmt.Printf("%s = %.3g\n", p.Name, p.Estimate)
	}
	// Output:
	// inverse gaussian, log link
	// (Intercept) = -6.63
	// log(Girth) = 1.95
	// log(Height) = 1.13
	// dispersion = 0.000222
}

// The Michaelis–Menten curve, with normal errors.
func ExampleDensity() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/puromycin.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := autoinfl.Fit(ctx, data, model.Density{
		LogPDF:    expr.MustParse("-log(2*pi*sigma^2)/2 - ((rate - Vm*conc/(K + conc))/sigma)^2/2"),
		Responses: []model.Response{{Name: "rate"}},
		Params: []model.Param{
			{Name: "Vm", Start: 200},
			{Name: "K", Start: 0.1, Lower: 0, Upper: 1},
			model.Param{Name: "sigma", Start: 10}.Positive(),
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range fitted.Summary().Parameters {
		fmt.Printf("%s = %.4g\n", p.Name, p.Estimate)
	}
	// Output:
	// Vm = 212.7
	// K = 0.06412
	// sigma = 9.981
}
