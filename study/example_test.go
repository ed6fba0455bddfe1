package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/study"
)

// The power of a scheme of your own, beside that of the built-in ones.
func Example() {
	ctx, path := context.Background(), "../testdata/power.yaml"
	spread := schemes.Local("spread", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		return m.LogDensity(m.Y, m.Eta, m.Dispersion.Mul(expr.Exp(w)))
	})
	s, err := study.Load(ctx, path, spread)
	if err != nil {
		log.Fatal(err)
	}
	result, err := s.Run(ctx, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		if row.Setting[0].Value == "4" {
			fmt.Printf("%s: %.2f\n", row.Scheme, row.Power.Value)
		}
	}
	// Output:
	// case-weight: 0.50
	// response: 0.42
	// spread: 0.49
}
