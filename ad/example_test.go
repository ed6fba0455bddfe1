package ad_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl/ad"
	"github.com/autoinfl/autoinfl/expr"
)

func ExampleDerivative() {
	logistic := expr.MustParse("y*eta - log(1 + exp(eta))")
	score, err := ad.Derivative(logistic, "eta")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(score)
	// Output: y - logistic(eta)
}

func ExampleProgram_Run() {
	outputs := []expr.Expr{expr.MustParse("(y - mu)/sigma"), expr.MustParse("((y - mu)/sigma)^2")}
	program, err := ad.Compile(outputs, []string{"y"}, []string{"mu", "sigma"})
	if err != nil {
		log.Fatal(err)
	}
	results, err := program.Run(context.Background(), nil, [][]float64{{1, 4, 9}}, []float64{3, 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results)
	// Output: [[-1 0.5 3] [1 0.25 9]]
}

// The Hessian of a Poisson regression's log-likelihood, and its product with a vector.
func ExampleHessian() {
	row := expr.MustParse("y*(a + b*x) - exp(a + b*x)")
	at := ad.Point{
		Values:  map[string]float64{"a": 0, "b": 0},
		Columns: map[string][]float64{"x": {1, 2, 3}, "y": {0, 2, 5}},
	}
	hessian, err := ad.Hessian(context.Background(), row, []string{"a", "b"}, at)
	if err != nil {
		log.Fatal(err)
	}
	product, err := ad.Hessian(context.Background(), row, []string{"a", "b"}, at, []float64{1, -1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(hessian.Shape(), hessian.Data())
	fmt.Println(product.Shape(), product.Data())
	// Output:
	// (2, 2) [-3 -6 -6 -14]
	// (2) [3 8]
}

func ExampleThird() {
	at := ad.Point{Values: map[string]float64{"x": 1, "y": 5}}
	third, err := ad.Third(context.Background(), expr.MustParse("x^3*y"), []string{"x", "y"}, at)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(third.At(0, 0, 0))
	fmt.Println(third.At(0, 1, 0))
	// Output:
	// 30 <nil>
	// 6 <nil>
}
