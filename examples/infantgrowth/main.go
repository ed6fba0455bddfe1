// Infantgrowth repeats the analysis of §4.3 of Zhu, Ibrahim, Lee and Zhang (2007), and compares Cook's
// curvature C with SI under its three schemes.
//
// The data are simulated from the paper's estimates, as the real ones are not public. The last visits
// of children 141 and 246, who have few visits, are moved by four standard deviations.
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table/load"
)

var growth = model.Clustered{
	Formula: "weight ~ day + pos(day-120) + pos(day-200) + pos(gest-28) + day:pos(gest-28)" +
		" + pos(day-60):pos(gest-28) + pos(day-490):pos(gest-28) + girl:day + girl:pos(day-120)",
	Cluster:     "id",
	Time:        "day",
	Variance:    expr.MustParse("exp(v0 + v1*day + v2*day^2 + v3*day^3)"),
	Correlation: expr.MustParse("r0 + r1*lag"),
	Params:      []model.Param{{Name: "v0"}, {Name: "v1"}, {Name: "v2"}, {Name: "v3"}, {Name: "r0", Start: 0.5}, {Name: "r1"}},
}

func run(ctx context.Context, out io.Writer) error {
	data, err := load.File(ctx, "testdata/infant_growth_simulated.csv", load.Options{})
	if err != nil {
		return err
	}
	fitted, err := autoinfl.Fit(ctx, data, growth, autoinfl.Objective(measures.Displacement{Expected: true}))
	if err != nil {
		return err
	}
	fit := fitted.Summary()
	fmt.Fprintf(out, "Simulated infant growth: %d visits of %d children, log-likelihood %.2f\n", fit.Rows, fit.Clusters, fit.LogLik)
	for _, scheme := range []schemes.Scheme{schemes.Variance(), schemes.ClusterShift(), schemes.Response()} {
		r, err := fitted.Analyze(ctx, scheme)
		if err != nil {
			return err
		}
		compare(out, r)
	}
	return nil
}

// compare lists the components with the largest SI, and where C ranks them.
func compare(out io.Writer, r *autoinfl.Result) {
	c, o := r.Components, r.Observations()
	fmt.Fprintf(out, "\n%s: %s, g from %.2f to %.2f; the correlation of C and SI is %.2f\n",
		r.Scheme, r.Geometry.Verdict, slices.Min(c.G), slices.Max(c.G), stat.Correlation(c.C, c.SI, nil))
	fmt.Fprintln(out, "child   day  visits       g      SI        C  rank by C")
	for _, i := range r.Top(5) {
		child, day := o.Unit[i], "all"
		if c.Unit == "row" {
			child, day = o.Cluster[i], fmt.Sprint(o.Time[i])
		}
		visits := count(o.Cluster, func(other int) bool { return other == child })
		rank := count(c.C, func(other float64) bool { return other >= c.C[i] })
		fmt.Fprintf(out, "%5s  %4s  %6d  %6.2f  %6.3f  %7.3f  %9d\n", o.ClusterIDs[child], day, visits, c.G[i], c.SI[i], c.C[i], rank)
	}
}

func count[T any](values []T, match func(T) bool) (n int) {
	for _, v := range values {
		if match(v) {
			n++
		}
	}
	return n
}

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
