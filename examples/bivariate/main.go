// Bivariate models the height and volume of trees together, given their girth, and asks which trees
// decide the correlation. A response of two dimensions needs Monte Carlo for its geometry.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"os"

	"gonum.org/v1/gonum/mathext"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

// lognormal is a bivariate lognormal regression in which ω is added to the Fisher transform of each
// tree's correlation.
func lognormal() model.Density {
	logPDF := expr.MustParse("-log(2*pi*sh*sv*Height*Volume) - log(1 - r^2)/2 - (h^2 - 2*r*h*v + v^2)/(1 - r^2)/2")
	return model.Density{
		LogPDF: logPDF.Subst(map[string]expr.Expr{
			"h": expr.MustParse("(log(Height) - h0 - h1*log(Girth))/sh"),
			"v": expr.MustParse("(log(Volume) - v0 - v1*log(Girth))/sv"),
			"r": expr.MustParse("(rho + tanh(w))/(1 + rho*tanh(w))"),
		}),
		Responses: []model.Response{{Name: "Height", Support: model.Positive}, {Name: "Volume", Support: model.Positive}},
		Params: []model.Param{
			{Name: "rho", Start: 0, Lower: -1, Upper: 1},
			{Name: "h0", Start: 4}, {Name: "h1"}, model.Param{Name: "sh", Start: 1}.Positive(),
			{Name: "v0", Start: 3}, {Name: "v1"}, model.Param{Name: "sv", Start: 1}.Positive(),
		},
		Omegas:  []model.Omega{{Name: "w"}},
		Sampler: &model.Sampler{Uniforms: 2, Draw: draw},
	}
}

// draw turns two uniform variables into a height and a volume. Without it, importance sampling is used.
func draw(y, u []float64, value func(name string) float64) {
	r, x := math.Tanh(math.Atanh(value("rho"))+value("w")), math.Log(value("Girth"))
	h := mathext.NormalQuantile(u[0])
	v := r*h + math.Sqrt(1-r*r)*mathext.NormalQuantile(u[1])
	y[0] = math.Exp(value("h0") + value("h1")*x + value("sh")*h)
	y[1] = math.Exp(value("v0") + value("v1")*x + value("sv")*v)
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/trees.csv", load.Options{})
	if err != nil {
		return err
	}
	density := lognormal()
	r, err := autoinfl.Analyze(ctx, data, density, schemes.Of(density),
		autoinfl.Objective(measures.Function{Theta: expr.Var("rho")}),
		autoinfl.Integrate(geometry.Integration{Method: geometry.QuasiMonteCarlo, Draws: 1 << 14, Seed: 1}))
	if err != nil {
		return err
	}
	rho, c := r.Fit.Parameters[0].Estimate, r.Components
	fmt.Fprintf(out, "rho = %.3f\n", rho)
	fmt.Fprintf(out, "%s: g = %.3f by %s, and 1 + rho^2 = %.3f exactly\n", r.Geometry.Verdict, c.G[0], r.Geometry.Method, 1+rho*rho)
	fmt.Fprintf(out, "largest relative standard error of g, T and Gamma: %.1g\n", r.Geometry.Error)
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "tree %2s: FI = %.4f\n", c.ID.At(i), c.FI[i])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
