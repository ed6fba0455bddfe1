package workload

import (
	"context"
	"fmt"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// Workload is one analysis, for the library and for the command.
type Workload struct {
	Name   string
	Data   func(rows int) *table.Table
	Model  model.Model
	Scheme schemes.Scheme
	Flags  []string // the same model and scheme for autoinfl analyze
}

// Analyze runs the workload in memory.
func (w Workload) Analyze(ctx context.Context, data *table.Table, options ...autoinfl.Option) (*autoinfl.Result, error) {
	return autoinfl.Analyze(ctx, data, w.Model, w.Scheme, options...)
}

const (
	covariates = "x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9"
	linear     = "y ~ " + covariates
)

// The workloads. All but Mixed perturb the case weights.
var (
	Logistic  = regression("logistic", logisticData, linear, model.Binomial(), "--family", "binomial")
	Student   = regression("student", studentData, linear, model.StudentT(4), "--family", "student-t", "--df", "4")
	NegBin    = regression("negbin", negbinData, linear, model.NegativeBinomial(), "--family", "negative-binomial")
	Factor    = regression("factor", factorData, linear+" + g", model.Gaussian())
	Stackloss = regression("stackloss", stacklossData, "stack.loss ~ Air.Flow + Water.Temp + Acid.Conc.", model.Gaussian())
	Typed     = typed()
	Mixed     = Workload{
		Name: "mixed", Data: mixedData, Model: model.Clustered{Formula: linear + " + (x1 | id)"}, Scheme: schemes.Variance(),
		Flags: []string{"--model", linear + " + (x1 | id)", "--scheme", "variance"},
	}
)

// The workloads for the command only. They perturb the case weights.
var (
	Cox      = command("cox", survivalData, "Surv(time, status) ~ "+covariates, "--family", "cox")
	Weibull  = command("weibull", survivalData, "Surv(time, status) ~ "+covariates, "--family", "weibull")
	Inflated = command("inflated", inflatedData, linear, "--family", "poisson", "--zero", "~ x1")
	GLMM     = command("glmm", glmmData, linear+" + (1 | id)", "--family", "binomial")
	Crossed  = command("crossed", crossedData, linear+" + (1 | id) + (1 | item)")
	FewItems = command("few-items", fewItemsData, linear+" + (1 | id) + (1 | item)")
)

func command(name string, data func(int) *table.Table, formula string, flags ...string) Workload {
	return Workload{Name: name, Data: data, Flags: append([]string{"--model", formula}, flags...)}
}

func regression(name string, data func(int) *table.Table, formula string, family model.Family, flags ...string) Workload {
	return Workload{
		Name: name, Data: data, Model: model.Regression{Formula: formula, Family: family}, Scheme: schemes.CaseWeight(),
		Flags: append([]string{"--model", formula}, flags...),
	}
}

// typed is Logistic as a user would type its density. It is for the library only.
func typed() Workload {
	eta, params := "b0", []model.Param{{Name: "b0"}}
	for j := 1; j <= Covariates; j++ {
		eta += fmt.Sprintf(" + b%d*x%d", j, j)
		params = append(params, model.Param{Name: fmt.Sprint("b", j)})
	}
	return Workload{Name: "typed", Data: logisticData, Scheme: schemes.CaseWeight(), Model: model.Density{
		LogPDF:    expr.MustParse(fmt.Sprintf("y*(%[1]s) - log(1 + exp(%[1]s))", eta)),
		Responses: []model.Response{{Name: "y", Support: model.Binary}},
		Params:    params,
	}}
}
