package geometry_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/model"
)

// The normal family is a hyperbolic plane: the shortest way between two means passes through a larger σ.
func Example() {
	ctx := context.Background()
	normal, err := geometry.New(model.Density{
		LogPDF:    expr.MustParse("-log(2*pi*sigma^2)/2 - ((y - mu)/sigma)^2/2"),
		Responses: []model.Response{{Name: "y"}},
		Omegas:    []model.Omega{{Name: "mu", Null: 0}, {Name: "sigma", Null: 1}},
	}, geometry.Integration{})
	if err != nil {
		log.Fatal(err)
	}
	point, err := normal.At(ctx, []float64{0, 2})
	if err != nil {
		log.Fatal(err)
	}
	g, t, gamma := point.Diagonals(0)
	fmt.Printf("for sigma: g = %.3f, T = %.3f, Γ⁰ = %.3f\n", g[1], t[1], gamma[1])

	curvature, err := normal.ScalarCurvature(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("curvature %.3f\n", curvature)

	path, err := normal.Between(ctx, 0, []float64{0, 1}, []float64{2, 1}, 0.5, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("distance %.3f, by way of %.3f\n", path.Length, path.Points[0])
	// Output:
	// for sigma: g = 0.500, T = 1.000, Γ⁰ = -0.250
	// curvature -1.000
	// distance 1.862, by way of [1.000 1.225]
}

// The metric of the gamma family, in its shape and rate, is its Fisher information.
func ExamplePoint_G() {
	gamma, err := geometry.New(model.Density{
		LogPDF:    expr.MustParse("shape*log(rate) + (shape - 1)*log(y) - rate*y - lgamma(shape)"),
		Responses: []model.Response{{Name: "y", Support: model.Positive}},
		Omegas:    []model.Omega{{Name: "shape", Null: 1}, {Name: "rate", Null: 2}},
	}, geometry.Integration{})
	if err != nil {
		log.Fatal(err)
	}
	point, err := gamma.At(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	g, err := point.G()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", mat.Formatted(g))
	// Output:
	// ⎡ 1.6449  -0.5000⎤
	// ⎣-0.5000   0.2500⎦
}
