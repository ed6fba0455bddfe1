package expr_test

import (
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl/expr"
)

func ExampleParse() {
	bernoulli, err := expr.Parse("y*eta - log(1 + exp(eta))")
	if err != nil {
		log.Fatal(err)
	}
	logistic := bernoulli.With("eta", expr.Var("b").Mul(expr.Var("x")))
	fmt.Println(logistic)
	fmt.Println(logistic.Vars())

	value, err := logistic.Eval(map[string]float64{"y": 0, "b": 500, "x": 2}) // exp(1000) would overflow
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(value)
	// Output:
	// y*(b*x) - softplus(b*x)
	// [y b x]
	// -1000
}

func ExampleExpr_LaTeX() {
	fmt.Println(expr.MustParse("(y - mu)^2/sqrt(phi)").LaTeX())
	// Output:
	// \frac{{\left(y - \mu\right)}^{2}}{\sqrt{\phi}}
}
