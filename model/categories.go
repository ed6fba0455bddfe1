package model

import "github.com/autoinfl/autoinfl/expr"

// Categories is the law of a response that is a factor with K levels.
type Categories struct {
	// Ordered gives the model one linear predictor η without an intercept, and K − 1 cuts. The arguments
	// of LogChances are then cutⱼ − η. Otherwise they are K − 1 linear predictors, one for each level but
	// the first.
	Ordered bool
	// LogChances returns the logarithm of each level's probability.
	LogChances func(arguments []expr.Expr, link Link) []expr.Expr
}

// Ordinal returns the cumulative model P(y ≤ j) = F(cutⱼ − η), where F is the link's mean: proportional
// odds under the logit. As in R's polr, the cuts are named after their two levels, as in Low|Medium.
func Ordinal() Family {
	logChances := func(arguments []expr.Expr, link Link) []expr.Expr {
		last := len(arguments) - 1
		chances := []expr.Expr{expr.Log(link.Mean(arguments[0]))}
		for j := range last {
			// F(b) − F(a) = F(b)(1 − F(a)/F(b)), which does not cancel in either tail.
			below, above := expr.Log(link.Mean(arguments[j])), expr.Log(link.Mean(arguments[j+1]))
			chances = append(chances, above.Add(expr.Call("log1mexp", below.Sub(above))))
		}
		return append(chances, expr.Log(expr.Const(1).Sub(link.Mean(arguments[last]))))
	}
	return Family{Name: "ordinal", Support: Count, Link: Logit(), Categories: Categories{Ordered: true, LogChances: logChances}}
}

// Multinomial returns the model in which log(P(y = j)/P(y = first)) is level j's own linear predictor.
// Coefficients are named after their level, as in Medium:InflLow.
func Multinomial() Family {
	logChances := func(arguments []expr.Expr, link Link) []expr.Expr {
		chances, total := []expr.Expr{expr.Const(0)}, expr.Const(0)
		for _, eta := range arguments {
			logOdds := expr.Log(link.Mean(eta))
			chances, total = append(chances, logOdds), expr.Call("logaddexp", total, logOdds)
		}
		for j := range chances {
			chances[j] = chances[j].Sub(total)
		}
		return chances
	}
	return Family{Name: "multinomial", Support: Count, Link: Log(), Categories: Categories{LogChances: logChances}}
}
