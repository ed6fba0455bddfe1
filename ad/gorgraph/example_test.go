package gorgraph_test

import (
	"fmt"
	"log"

	"gorgonia.org/gorgonia"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/ad/gorgraph"
	"github.com/autoinfl/autoinfl/expr"
)

func ExampleImport() {
	g := gorgonia.NewGraph()
	y := gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName("y"))
	eta := gorgonia.NewScalar(g, gorgonia.Float64, gorgonia.WithName("eta"))
	poisson := gorgonia.Must(gorgonia.Sub(gorgonia.Must(gorgonia.Mul(y, eta)), gorgonia.Must(gorgonia.Exp(eta))))

	density, err := gorgraph.Import(poisson)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(density)
	fmt.Println(ad.Derivative(density, "eta", "eta", "eta"))
	// Output:
	// y*eta - exp(eta)
	// -exp(eta) <nil>
}

func ExampleCheckGradient() {
	cauchy := expr.MustParse("-log(pi*sigma) - log(1 + ((y - mu)/sigma)^2)")
	at := map[string]float64{"y": 1.5, "mu": 0.2, "sigma": 2}
	fmt.Println(gorgraph.CheckGradient(cauchy, []string{"mu", "sigma"}, at, 1e-12))
	// Output: <nil>
}
