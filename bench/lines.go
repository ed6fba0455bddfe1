package main

import "github.com/autoinfl/autoinfl/bench/internal/workload"

// line is one row of the table.
type line struct {
	name    string
	ratio   ratio
	measure func(*harness) (comparison, error)
}

// lines lists all that is measured.
func lines() []line {
	logistic, student, negbin, mixed := workload.Logistic, workload.Student, workload.NegBin, workload.Mixed
	cox, weibull, inflated, glmm, crossed := workload.Cox, workload.Weibull, workload.Inflated, workload.GLMM, workload.Crossed
	return []line{
		{"yardstick/logistic", asMuch, analyzeInScalarPasses(logistic)},
		{"yardstick/student", asMuch, analyzeInScalarPasses(student)},
		{"yardstick/negbin", asMuch, analyzeInScalarPasses(negbin)},
		{"analyze/logistic", asFast, analyzeVersusTorch(logistic)},
		{"analyze/student", asFast, analyzeVersusTorch(student)},
		{"analyze/negbin", asFast, analyzeVersusTorch(negbin)},
		{"command/logistic", asFast, commandVersusTorch(logistic)},
		{"command/student", asFast, commandVersusTorch(student)},
		{"command/negbin", asFast, commandVersusTorch(negbin)},
		{"command/mixed", asFast, commandVersusR(mixed, "lme4", "lmer's fit alone", logLik)},
		{"command/cox", asFast, commandVersusR(cox, "survival", "coxph's fit alone", logLik)},
		{"command/weibull", asFast, commandVersusR(weibull, "survival", "survreg with ldcase residuals", logLik)},
		{"command/inflated", asFast, commandVersusR(inflated, "pscl", "zeroinfl's fit alone", logLik)},
		{"command/glmm", asFast, commandVersusR(glmm, "glmmTMB", "glmmTMB's fit alone", laplaceEstimates()...)},
		{"command/crossed", asFast, commandVersusR(crossed, "lme4", "lmer's fit alone", logLik)},
		{"factor/time", asFast, factorVersusLm},
		{"factor/memory", asMuch, factorMemory},
		{"calibrate", asFast, calibrateVersusR},
		{"refit", asFast, refitVersusFresh},
		{"typed", asMuch, typedVersusBuiltIn},
		{"pass/scalar", asFast, passVersusScalar},
		{"pass/memory-limit", asMuch, passVersusMemory},
		{"pass/arithmetic-limit", asMuch, passVersusArithmetic},
		{"cores/logistic", asFast, twoCores(logistic, 1)},
		{"cores/student", asFast, twoCores(student, 1)},
		{"cores/negbin", asFast, twoCores(negbin, 1)},
		{"cores/mixed", asFast, twoCores(mixed, 10)},
		{"memory/logistic", asMuch, peakMemory(logistic, 1)},
		{"memory/student", asMuch, peakMemory(student, 1)},
		{"memory/negbin", asMuch, peakMemory(negbin, 1)},
		{"memory/cox", asMuch, peakMemory(cox, 10)},
		{"memory/weibull", asMuch, peakMemory(weibull, 10)},
		{"memory/inflated", asMuch, peakMemory(inflated, 10)},
		{"memory/glmm", asMuch, peakMemory(glmm, 10)},
		{"memory/crossed", asMuch, peakMemory(crossed, 10)},
		{"clusters/time/medium", asMuch, clustersTime(10)},
		{"clusters/time/large", asMuch, clustersTime(1)},
		{"clusters/memory/medium", asMuch, clustersMemory(10)},
		{"clusters/memory/large", asMuch, clustersMemory(1)},
		{"clusters/one-big", asFast, bigClusterVersusCholesky},
		{"tenfold/time/logistic", asMuch, tenfoldTime(logistic, 1)},
		{"tenfold/memory/logistic", asMuch, tenfoldMemory(logistic, 1)},
		{"tenfold/time/cox", asMuch, tenfoldTime(cox, 10)},
		{"tenfold/memory/cox", asMuch, tenfoldMemory(cox, 10)},
		{"tenfold/time/weibull", asMuch, tenfoldTime(weibull, 10)},
		{"tenfold/memory/weibull", asMuch, tenfoldMemory(weibull, 10)},
		{"tenfold/time/inflated", asMuch, tenfoldTime(inflated, 10)},
		{"tenfold/memory/inflated", asMuch, tenfoldMemory(inflated, 10)},
		{"tenfold/time/glmm", asMuch, tenfoldTime(glmm, 10)},
		{"tenfold/memory/glmm", asMuch, tenfoldMemory(glmm, 10)},
		{"tenfold/time/few-items", asMuch, tenfoldTime(workload.FewItems, 10)},
		{"tenfold/memory/few-items", asMuch, tenfoldMemory(workload.FewItems, 10)},
		{"tenfold/time/crossed", asMuch, tenfoldTime(crossed, 10)},
		{"tenfold/memory/crossed", asMuch, tenfoldMemory(crossed, 10)},
	}
}
