package plots_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/plots"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

func ExampleFigures() {
	ctx := context.Background()
	data, err := load.File(ctx, "../testdata/stackloss.csv", load.Options{})
	if err != nil {
		log.Fatal(err)
	}
	r, err := autoinfl.Analyze(ctx, data, model.Regression{Formula: "stack.loss ~ ."}, schemes.CaseWeight())
	if err != nil {
		log.Fatal(err)
	}
	figures, err := plots.Figures(r)
	if err != nil {
		log.Fatal(err)
	}
	index := figures[0]
	index.Plot.Title.Text = "Stack loss"
	var svg bytes.Buffer
	if err := index.Write(&svg, "svg"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(index.Name, bytes.Contains(svg.Bytes(), []byte("Stack loss")))
	// Output:
	// si-index true
}
