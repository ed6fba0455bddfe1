package model

import "github.com/autoinfl/autoinfl/expr"

// Ties is a rule for deaths at the same time in a partial likelihood.
type Ties string

// The rules, as R's coxph has them.
const (
	Efron   Ties = "efron"
	Breslow Ties = "breslow"
)

// Cox returns the proportional-hazards model, whose mu is the relative hazard. The response is
// Surv(time, status) or Surv(start, stop, status), and the formula may have strata(). Set Ties for
// Breslow's rule in place of Efron's.
//
// The criterion is the partial likelihood. LogPDF gives only the geometry: it is the law of a row's
// time on the scale of the cumulative baseline hazard.
func Cox() Family {
	return Family{Name: "cox", Support: Positive, Link: Log(), Ties: Efron,
		LogPDF: expr.MustParse("log(mu) - y*mu"), Mean: expr.MustParse("1/mu")}
}
