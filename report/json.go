package report

import (
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/present"
)

// schema changes only if a field is removed or changes its meaning.
const schema = 1

// JSON writes one object whose numbers read back exactly.
//
// The fit gives schema, model, family, success, n, clusters, loglik, theta, se, variance_parameters and
// held_parameters and, where they apply, censored, missing_responses, penalty, smooths, integral and overturn.
// A scheme gives scheme, objective, geometry, warnings, first_order, fi_max,
// eigenvalues, repeated_eigenvalue, unit, component_count, stand_outs, headline, deletion, walk, calibration and
// components, an object of equally long arrays. What a result lacks is left out, and the numbers of a
// failed refit are null.
//
// One result has all these at the top level. With several, each scheme is an object in the array
// schemes, and the warnings at the top level are those of all schemes, each once.
//
// Options.Top also cuts the arrays of stand_outs, whose count stays the full number.
func JSON(w io.Writer, o Options, results ...*autoinfl.Result) error {
	if err := check(o, results); err != nil {
		return err
	}
	e := &encoder{stream: stream{w: w}}
	e.object(func() {
		e.key("schema").int(schema)
		encodeFit(e, &results[0].Fit)
		encodeOverturnings(e, allOverturnings(results))
		if len(results) == 1 {
			encodeScheme(e, results[0], o.Top)
			return
		}
		encodeWarnings(e, allWarnings(results))
		e.key("schemes").objects(len(results), func(i int) { encodeScheme(e, results[i], o.Top) })
	})
	e.text("\n")
	return e.flush()
}

func encodeFit(e *encoder, fit *autoinfl.Summary) {
	e.key("model").string(fit.Model)
	e.key("family").string(fit.Family)
	if len(fit.Success) > 0 {
		e.key("success").object(func() {
			for _, response := range slices.Sorted(maps.Keys(fit.Success)) {
				e.key(response).string(fit.Success[response])
			}
		})
	}
	e.key("n").int(fit.Rows)
	e.key("clusters").int(fit.Clusters)
	e.key("loglik").number(fit.LogLik)
	encodeLikelihood(e, fit)
	e.key("theta")
	byParameter(e, fit, func(j int) { e.number(fit.Parameters[j].Estimate) })
	e.key("se")
	byParameter(e, fit, func(j int) { e.number(fit.Parameters[j].SE) })
	var variance, held []string
	for _, p := range fit.Parameters {
		if p.Variance {
			variance = append(variance, p.Name)
		}
		if p.Held {
			held = append(held, p.Name)
		}
	}
	e.key("variance_parameters").strings(variance)
	e.key("held_parameters").strings(held)
}

// encodeLikelihood writes what only some likelihoods have.
func encodeLikelihood(e *encoder, fit *autoinfl.Summary) {
	if fit.Censored {
		e.key("censored").int(fit.Unseen)
	} else if fit.Unseen > 0 {
		e.key("missing_responses").int(fit.Unseen)
	}
	if fit.Penalty != 0 || len(fit.Smooths) > 0 {
		e.key("penalty").number(fit.Penalty)
	}
	if len(fit.Smooths) > 0 {
		e.key("smooths").objects(len(fit.Smooths), func(i int) {
			e.key("term").string(fit.Smooths[i].Term)
			e.key("sp").number(fit.Smooths[i].SP)
			e.key("edf").number(fit.Smooths[i].EDF)
		})
	}
	if in := fit.Integral; in.Method != "" {
		e.key("integral").object(func() {
			e.key("method").string(in.Method)
			if in.Nodes > 0 {
				e.key("nodes").int(in.Nodes)
				e.key("error").number(in.Error)
			}
		})
	}
}

func byParameter(e *encoder, fit *autoinfl.Summary, value func(j int)) {
	e.object(func() {
		for j, p := range fit.Parameters {
			e.key(p.Name)
			value(j)
		}
	})
}

func encodeWarnings(e *encoder, warnings []autoinfl.Warning) {
	e.key("warnings").objects(len(warnings), func(i int) {
		e.key("code").string(warnings[i].Code)
		e.key("message").string(warnings[i].Message)
	})
}

func encodeScheme(e *encoder, r *autoinfl.Result, top int) {
	e.key("scheme").string(r.Scheme)
	e.key("objective").string(r.Objective)
	e.key("geometry").object(func() { encodeGeometry(e, &r.Geometry) })
	encodeWarnings(e, r.Warnings)
	e.key("first_order").bool(r.FirstOrder)
	if present.HasInvariants(r) {
		e.key("fi_max").number(r.FIMax)
		e.key("eigenvalues").numbers(&listing{n: len(r.Eigenvalues)}, r.Eigenvalues)
		e.key("repeated_eigenvalue").bool(r.RepeatedEigenvalue)
	}
	e.key("unit").string(r.Components.Unit)
	e.key("component_count").int(r.Components.Len())
	e.key("stand_outs").object(func() { encodeStandOuts(e, r, top) })
	if r.Headline != nil {
		e.key("headline").object(func() { encodeJoint(e, &r.Fit, r.Headline) })
	}
	if c := r.Confirmation; c != nil {
		e.key("deletion").object(func() { encodeDeletions(e, &r.Fit, c) })
		if len(c.Walk) > 0 {
			e.key("walk").object(func() { encodeWalk(e, c) })
		}
	}
	if c := r.Calibration; c != nil {
		e.key("calibration").object(func() {
			e.key("replicates").int(c.Replicates)
			e.key("failed").int(c.Failed)
			e.key("seed").text(strconv.FormatUint(c.Seed, 10))
			e.key("p_leading").number(c.PLeading)
			if c.Censoring != "" {
				e.key("censoring").string(c.Censoring)
			}
		})
	}
	e.key("components").object(func() {
		l := list(r, top)
		encodeListing(e, &l)
	})
}

func encodeGeometry(e *encoder, g *autoinfl.Geometry) {
	e.key("verdict").string(string(g.Verdict))
	if g.Verdict == autoinfl.None {
		return
	}
	e.key("rank").int(g.Rank)
	e.key("diagonal").bool(g.Diagonal)
	if g.Redundant != nil {
		e.key("redundant").strings(g.Redundant)
	}
	e.key("random_design").bool(g.RandomDesign)
	e.key("method").string(string(g.Method))
	e.key("error").number(g.Error)
	e.key("checks").object(func() {
		e.key("mass").number(g.Checks.Mass)
		e.key("mean_score").number(g.Checks.MeanScore)
		e.key("information").number(g.Checks.Information)
	})
}

func encodeStandOuts(e *encoder, r *autoinfl.Result, top int) {
	indices := r.StandOuts.Indices
	e.key("measure").string(r.StandOuts.Measure)
	e.key("rule").string(r.StandOuts.Rule)
	e.key("threshold").number(r.StandOuts.Threshold)
	e.key("count").int(len(indices))
	if top > 0 {
		indices = indices[:min(top, len(indices))]
	}
	e.key("index").array(len(indices), func(i int) { e.int(indices[i]) })
	encodeListing(e, &listing{n: len(indices), order: indices, labels: labelColumns(&r.Components)})
}

func encodeListing(e *encoder, l *listing) {
	for _, column := range l.labels {
		if column.labels != nil {
			e.key(column.key).labels(l, column.labels)
		}
	}
	for _, column := range l.numbers {
		if column.Values != nil {
			e.key(column.Key).numbers(l, column.Values)
		}
	}
}

func encodeDeletions(e *encoder, fit *autoinfl.Summary, c *autoinfl.Confirmation) {
	each := func(value func(d *autoinfl.Deletion)) {
		e.array(len(c.Deletions), func(i int) { value(&c.Deletions[i]) })
	}
	e.key("id")
	each(func(d *autoinfl.Deletion) { e.string(strings.Join(d.IDs, ",")) })
	encodeRefits(e, fit, each)
	if c.Joint != nil {
		e.key("joint").object(func() { encodeJoint(e, fit, c.Joint) })
	}
}

func encodeJoint(e *encoder, fit *autoinfl.Summary, joint *autoinfl.Deletion) {
	e.key("id").strings(joint.IDs)
	encodeRefits(e, fit, func(value func(d *autoinfl.Deletion)) { value(joint) })
}

// encodeRefits writes the fields that the single deletions, as arrays, share with the joint one.
func encodeRefits(e *encoder, fit *autoinfl.Summary, each func(value func(d *autoinfl.Deletion))) {
	eachSuccess := func(value func(d *autoinfl.Deletion)) {
		each(func(d *autoinfl.Deletion) { e.unless(d.Failure, func() { value(d) }) })
	}
	e.key("ld")
	eachSuccess(func(d *autoinfl.Deletion) { e.number(d.LD) })
	e.key("theta")
	byParameter(e, fit, func(j int) { eachSuccess(func(d *autoinfl.Deletion) { e.number(d.Estimates[j]) }) })
	e.key("shifts")
	byParameter(e, fit, func(j int) { eachSuccess(func(d *autoinfl.Deletion) { e.number(d.Shifts[j]) }) })
	e.key("flips")
	eachSuccess(func(d *autoinfl.Deletion) { e.strings(d.Flips) })
	e.key("failure")
	each(func(d *autoinfl.Deletion) { e.stringOrNull(d.Failure) })
}

func encodeWalk(e *encoder, c *autoinfl.Confirmation) {
	walk := c.Walk
	e.key("distance").array(len(walk), func(i int) { e.number(walk[i].Distance) })
	e.key("predicted").array(len(walk), func(i int) { e.number(walk[i].Predicted) })
	e.key("actual").array(len(walk), func(i int) { e.unless(walk[i].Failure, func() { e.number(walk[i].Actual) }) })
	e.key("failure").array(len(walk), func(i int) { e.stringOrNull(walk[i].Failure) })
	e.key("reach").number(c.Reach)
}
