// Factormodel fits one factor to four ratings of supervisors, and asks which departments its loadings hang on.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func oneFactor(items ...string) model.Density {
	d := model.Density{LogPDF: expr.Const(0), Latents: []string{"z"}}
	normal := expr.MustParse("-log(2*pi*s^2)/2 - ((y - m - l*z)/s)^2/2")
	for _, item := range items {
		mean, loading, sd := "mean."+item, "loading."+item, "sd."+item
		d.LogPDF = d.LogPDF.Add(normal.Subst(map[string]expr.Expr{"y": expr.Var(item), "m": expr.Var(mean), "l": expr.Var(loading), "s": expr.Var(sd)}))
		d.Responses = append(d.Responses, model.Response{Name: item})
		d.Params = append(d.Params, model.Param{Name: mean, Start: 60}, model.Param{Name: loading, Start: 8}.Positive(), model.Param{Name: sd, Start: 8}.Positive())
	}
	return d
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/attitude.csv", load.Options{})
	if err != nil {
		return err
	}
	loadings := []string{"loading.rating", "loading.complaints", "loading.learning", "loading.raises"}
	r, err := autoinfl.Analyze(ctx, data, oneFactor("rating", "complaints", "learning", "raises"), schemes.CaseWeight(),
		autoinfl.Objective(measures.Displacement{Params: loadings}))
	if err != nil {
		return err
	}
	for _, name := range loadings {
		fmt.Fprintf(out, "%s = %.1f\n", name, r.Fit.Theta()[name])
	}
	for _, i := range r.Top(3) {
		fmt.Fprintf(out, "department %2s: SI = %.3f\n", r.Components.ID.At(i), r.Components.SI[i])
	}
	return nil
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
