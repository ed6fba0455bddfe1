// Package resulttest builds results by hand, so that tests of the output can have every field, any size
// and any label without running an analysis. The numbers are plausible, not those of a real fit.
package resulttest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/geometry"
)

// RowNumbers labels components from 1.
type RowNumbers struct{}

// At returns label i.
func (RowNumbers) At(i int) string { return strconv.Itoa(i + 1) }

// Append appends label i.
func (RowNumbers) Append(dst []byte, i int) []byte { return strconv.AppendInt(dst, int64(i+1), 10) }

// Cycle labels components with its entries, over and over.
type Cycle []string

// At returns label i.
func (c Cycle) At(i int) string { return c[i%len(c)] }

// Rows returns an appropriate perturbation of n rows, with a long tail of influence.
func Rows(n int) *autoinfl.Result {
	random := rand.New(rand.NewPCG(1, 2))
	column := func(value func(i int) float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = value(i)
		}
		return values
	}
	constant := func(v float64) []float64 { return column(func(int) float64 { return v }) }
	z := column(func(int) float64 { return random.NormFloat64() })
	si := column(func(i int) float64 { return 4 * z[i] * z[i] * (1 + z[i]*z[i]) / float64(n) })
	times := func(k float64) []float64 { return column(func(i int) float64 { return k * si[i] }) }
	r := &autoinfl.Result{
		Fit: autoinfl.Summary{Model: "y ~ dose", Family: "gaussian, identity link", Rows: n, LogLik: -52.2877955,
			Parameters: []autoinfl.Parameter{
				{Name: "(Intercept)", Estimate: -39.9196744, SE: 10.7032496},
				{Name: "dose", Estimate: 0.7156402, SE: 0.1213367},
				{Name: "dispersion", Estimate: 8.5157125, SE: 2.6280060, Variance: true},
			}},
		Scheme: "case-weight", Objective: "ld",
		Geometry:    autoinfl.Geometry{Verdict: autoinfl.Appropriate, Rank: n, Diagonal: true, Method: "quadrature", Error: 1e-12},
		Eigenvalues: []float64{9.25, 4.5, 1.125}[:min(n, 3)],
		Components: autoinfl.Components{
			Unit: "row", ID: RowNumbers{},
			G: constant(0.5), T: constant(-1), Gamma0: constant(-0.5), Grad: constant(0), C: times(0.5), B: times(1 / 10.3),
			FI: constant(0), SI: si, SSI: times(1 / 10.4),
			HMax: column(func(i int) float64 { return z[i] / math.Sqrt(float64(n)) }),
		},
	}
	r.StandOuts = autoinfl.StandOuts{Measure: "|SI|", Rule: "more than 2 standard deviations above the mean", Indices: r.Top(n / 15)}
	r.StandOuts.Threshold = si[r.Top(n/15 + 1)[n/15]]
	return r
}

// Singular returns n rows with two ω each, of which the second is redundant.
func Singular(n int) *autoinfl.Result {
	r := Rows(2 * n)
	r.Scheme, r.Fit.Rows, r.Eigenvalues, r.StandOuts.Measure = "covariate-matrix", n, nil, "|C|"
	r.Geometry = autoinfl.Geometry{Verdict: autoinfl.Singular, Rank: n, Redundant: []string{"age"}, Method: "exact"}
	ids := make(Cycle, 2*n)
	for i := range ids {
		ids[i] = strconv.Itoa(i/2 + 1)
	}
	c := &r.Components
	c.ID, c.Omega = ids, Cycle{"dose", "age"}
	c.FI, c.SI, c.SSI, c.HMax = nil, nil, nil, nil
	return r
}

// WithoutGeometry returns n rows as [autoinfl.NoGeometry] leaves them.
func WithoutGeometry(n int) *autoinfl.Result {
	r := Rows(n)
	r.Geometry, r.Eigenvalues, r.StandOuts.Measure = autoinfl.Geometry{Verdict: autoinfl.None}, nil, "|C|"
	r.StandOuts.Threshold /= 2
	c := &r.Components
	c.G, c.T, c.Gamma0, c.FI, c.SI, c.SSI, c.HMax = nil, nil, nil, nil, nil, nil, nil
	return r
}

// Full returns a result for 30 rows in which every field is set, and in which refits both fail and flip.
func Full() *autoinfl.Result {
	r := Rows(30)
	r.Fit.Clusters, r.Fit.Success = 3, map[string]string{"y": "cured"}
	r.Fit.Parameters = append(r.Fit.Parameters, autoinfl.Parameter{Name: "sd(dose)", Variance: true, Held: true})
	r.Fit.Unseen, r.Fit.Censored, r.Fit.Penalty = 4, true, 1.75
	r.Fit.Smooths = []autoinfl.Smooth{{Term: "s(age)", SP: 0.25, EDF: 3.5}}
	r.Fit.Integral = autoinfl.Integral{Method: "adaptive Gauss–Hermite", Nodes: 15, Error: 2e-9}
	r.Scheme, r.Objective = "response", "dose"
	r.Geometry.Verdict, r.Geometry.Diagonal, r.Geometry.RandomDesign = autoinfl.Rescaled, false, true
	r.Geometry.Redundant = []string{}
	r.Geometry.Checks = geometry.Checks{Mass: 1e-13, MeanScore: 2e-13, Information: 3e-13}
	r.FirstOrder, r.FIMax, r.RepeatedEigenvalue, r.Eigenvalues = true, 12.5, true, []float64{4, 4, -1.5}
	r.Warnings = []autoinfl.Warning{{Code: "missing-rows", Message: "2 rows with missing values were dropped"}}
	c := &r.Components
	c.Omega, c.Cluster = Cycle{"shift"}, Cycle{"a", "b", "c"}
	c.FI = slices.Clone(c.SI)
	for i := range c.G {
		c.G[i], c.Grad[i] = 0.5+float64(i%7)/10, math.Sqrt(c.FI[i])
		c.P = append(c.P, max(0.005, math.Exp(-3*c.FI[i])))
		c.PAdjusted = append(c.PAdjusted, min(1, 8*c.P[i]))
		c.Envelope = append(c.Envelope, r.StandOuts.Threshold*(1.1+float64(i%3)/20))
	}
	r.StandOuts.Measure, r.StandOuts.Rule, r.StandOuts.Threshold = "FI", "an adjusted p-value of at most 0.05", 0.05
	r.Calibration = &autoinfl.Calibration{Replicates: 199, Failed: 2, Seed: 7, PLeading: 0.015, Censoring: "each row is censored at its own limit"}
	r.Confirmation = &autoinfl.Confirmation{
		Deletions: []autoinfl.Deletion{
			{IDs: []string{"6"}, LD: 2.5, Estimates: []float64{-43.7, 0.2, 5.3, 0}, Shifts: []float64{-0.35, -4.25, -1.22, 0},
				Flips: []string{"dose is no longer significant at 5%"}},
			{IDs: []string{"7"}, Failure: "no convergence"},
		},
		Joint: &autoinfl.Deletion{IDs: []string{"6", "7"}, LD: 14.25, Estimates: []float64{-38, 0.9, 3, 0}, Shifts: []float64{0.18, 1.52, -2.1, 0}},
		Walk: []autoinfl.Step{
			{Distance: -1, Predicted: -1.5, Failure: "a variance became negative"},
			{Distance: -0.5, Predicted: -1.25, Actual: -1.3},
			{Distance: 0.5, Predicted: 2.25, Actual: 2.2},
			{Distance: 1, Predicted: 5.5, Actual: 4.4},
		},
		Reach: 0.5,
	}
	r.Headline = new(r.Confirmation.Deletions[0])
	whole := autoinfl.Removal{Estimate: 0.7156402, SE: 0.1213367, P: 3.7e-9}
	path := []autoinfl.Removal{whole, {Count: 1, Estimate: 0.5, SE: 0.125, P: 6.3e-5}, {Count: 2, Estimate: 0.25, SE: 0.15, P: 0.096}}
	r.Overturnings = []autoinfl.Overturning{{
		Name: "dose", Unit: "cluster", Units: 3, Whole: whole,
		Significance: autoinfl.Reversal{IDs: []string{"a", "c"}, Path: path, RuledOut: 1},
		Sign:         autoinfl.Reversal{Path: path, RuledOut: 2, Unfit: []string{"a", "b"}, Failure: "separation"},
	}}
	return r
}

// Named returns [Full] with the given text in every place where a user's text can be.
func Named(text string) *autoinfl.Result {
	r := Full()
	r.Fit.Model, r.Fit.Family, r.Scheme, r.Objective, r.Warnings[0].Message = text, text, text, text, text
	r.Fit.Parameters[1].Name, r.Fit.Success = text, map[string]string{text: text}
	r.Fit.Smooths[0].Term = text
	r.Components.ID, r.Components.Omega, r.Components.Cluster = Cycle{text}, Cycle{text + "2"}, Cycle{text}
	d := r.Confirmation.Deletions
	d[0].IDs[0], d[0].Flips[0] = text, text
	o := &r.Overturnings[0]
	o.Name, o.Significance.IDs[0], o.Sign.Unfit[0], o.Sign.Failure = text, text, text, "failed at "+text
	d[1].Failure, r.Confirmation.Walk[0].Failure = "failed at "+text, "failed at "+text
	return r
}

// Awkward returns valid results at the edges of what can be drawn or listed, by name.
func Awkward() map[string]*autoinfl.Result {
	scaled := func(n int, value func(v float64) float64) *autoinfl.Result {
		r := Rows(n)
		c := &r.Components
		for _, values := range [][]float64{c.C, c.B, c.SI, c.SSI, c.HMax, r.Eigenvalues} {
			for i, v := range values {
				values[i] = value(v)
			}
		}
		r.StandOuts.Threshold = value(r.StandOuts.Threshold)
		return r
	}
	failed := Full()
	failed.Headline = nil
	failed.Confirmation = &autoinfl.Confirmation{
		Deletions: []autoinfl.Deletion{{IDs: []string{"a"}, Failure: "separation"}},
		Walk:      []autoinfl.Step{{Distance: 1, Predicted: 1, Failure: "separation"}},
	}
	bare := &autoinfl.Result{Components: autoinfl.Components{ID: RowNumbers{}, G: []float64{1}, C: []float64{0}}}
	bare.Confirmation = &autoinfl.Confirmation{}
	return map[string]*autoinfl.Result{
		"one component": Rows(1),
		"all zeros":     scaled(20, func(float64) float64 { return 0 }),
		"nearly equal":  scaled(20, func(v float64) float64 { return 2 + 4e-16*v }),
		"negative":      scaled(20, func(v float64) float64 { return -v }),
		"subnormal":     scaled(20, func(v float64) float64 { return v * 1e-320 }),
		"huge":          scaled(20, func(v float64) float64 { return math.Copysign(math.MaxFloat64, v) }),
		"singular":      Singular(10),
		"no geometry":   WithoutGeometry(20),
		"all failed":    failed,
		"bare":          bare,
	}
}
