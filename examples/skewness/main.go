// Skewness asks which days' ozone readings would most move a regression if their errors were skewed.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// skewness gives each row's standardised error z a sinh-arcsinh law: sinh(asinh z − ω) is standard
// normal. At ω = 0 that is the normal model, and ω > 0 skews it to the right.
func skewness() schemes.Scheme {
	logPDF := expr.MustParse("-sinh(u)^2/2 + logcosh(u) - log(2*pi*phi*(1 + z^2))/2")
	return schemes.Local("skewness", 0, func(m model.Terms, w expr.Expr) expr.Expr {
		z := m.Y.Sub(m.Mean).Div(expr.Sqrt(m.Dispersion))
		u := expr.Call("asinh", z).Sub(w)
		return logPDF.Subst(map[string]expr.Expr{"u": u, "z": z, "phi": m.Dispersion})
	})
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/airquality.csv", load.Options{})
	if err != nil {
		return err
	}
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "Ozone ~ Wind + Temp"}, skewness())
	if err != nil {
		return err
	}
	for _, warning := range r.Warnings {
		fmt.Fprintln(out, "warning:", warning.Code)
	}
	c := r.Components
	fmt.Fprintf(out, "%s: g = %.4f, by %s\n", r.Geometry.Verdict, c.G[0], r.Geometry.Method)
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "row %3s: SI = %.3f\n", c.ID.At(i), c.SI[i])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
