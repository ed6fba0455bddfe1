package spec

import (
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Rule says how much of the complete response is seen.
type Rule int

// The observation rules.
const (
	Whole    Rule = iota
	Censored      // Y is the time, the status and, if any status is Between, the interval's upper end
	Missing       // one part of the response is missing wherever the column Indicator of Y is 0
)

// The statuses of a censored response, as R's Surv() codes them for intervals.
const (
	Above   = 0
	Exact   = 1
	Below   = 2
	Between = 3
)

// The columns of Y under censoring.
const (
	TimeColumn = iota
	StatusColumn
	UpperColumn
)

// Observation is the rule by which the data came to be seen.
type Observation struct {
	Rule Rule

	Statuses []float64 // those that a row may have, Exact first
	// Entry, if defined, is the column of times after which rows were watched, and Late is 1 in the rows
	// where that is inside the support. Elsewhere Entry holds a harmless value.
	Entry, Late expr.Expr

	Part, Indicator int // under Missing
}

// Unmoved stands in a likelihood for the response as it was seen. A scheme that shifts the response does
// not find it, so the difference of the two carries the shift to an interval's other end.
var Unmoved = expr.Var(graph.Private("unmoved"))

func column(k int) expr.Expr { return expr.Var(predictor.Response(k)) }

func hasStatus(status float64) expr.Expr {
	return expr.Call(op.Equal, column(StatusColumn), expr.Const(status))
}

func ifElse(condition, yes, no expr.Expr) expr.Expr { return expr.Call("ifelse", condition, yes, no) }

// Likelihood returns the logarithm of the chance of what a row shows, in the terms of its law: log f,
// log S, log F or log(S(a) − S(b)), less log S(entry). It is undefined if that needs an integral.
func (o Observation) Likelihood(law Law) expr.Expr {
	switch {
	case o.Rule == Whole:
		return law.LogPDF
	case o.Rule == Missing:
		return law.Ignorable
	case !law.LogSurvival.Defined():
		return expr.Expr{}
	}
	y := column(TimeColumn)
	survival := func(t expr.Expr) expr.Expr { return law.LogSurvival.With(y.Name(), t.Add(y.Sub(Unmoved))) }
	seen := law.LogPDF
	for _, status := range o.Statuses[1:] {
		chance := law.LogSurvival
		switch status {
		case Below:
			chance = law.LogCDF
		case Between:
			chance = chance.Add(expr.Call("log1mexp", survival(column(UpperColumn)).Sub(chance)))
		}
		seen = ifElse(hasStatus(status), chance, seen)
	}
	if o.Entry.Defined() {
		seen = seen.Sub(o.Late.Mul(survival(o.Entry)))
	}
	return seen
}

// Range returns the rows in which a part of the response is not seen, and what it lies between there.
func (o Observation) Range() (where, lower, upper expr.Expr) {
	one, bottom, top := expr.Const(1), expr.Const(math.Inf(-1)), expr.Const(math.Inf(1))
	if o.Rule == Missing {
		return one.Sub(column(o.Indicator)), bottom, top
	}
	upper = ifElse(hasStatus(Below), column(TimeColumn), top)
	if slices.Contains(o.Statuses, Between) {
		upper = ifElse(hasStatus(Between), column(UpperColumn), upper)
	}
	return one.Sub(hasStatus(Exact)), ifElse(hasStatus(Below), bottom, column(TimeColumn)), upper
}
