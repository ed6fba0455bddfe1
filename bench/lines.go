package main

import "github.com/autoinfl/autoinfl/bench/internal/workload"

// line is one row of the table.
type line struct {
	name    string
	target  target
	measure func(*harness) (comparison, error)
}

// lines lists all that is measured, with its target.
func lines() []line {
	logistic, student, negbin, mixed := workload.Logistic, workload.Student, workload.NegBin, workload.Mixed
	return []line{
		{"analyze/logistic", faster(25), analyzeVersusTorch(logistic)},
		{"analyze/student", faster(15), analyzeVersusTorch(student)},
		{"analyze/negbin", faster(15), analyzeVersusTorch(negbin)},
		{"command/logistic", faster(8), commandVersusTorch(logistic)},
		{"command/student", faster(6), commandVersusTorch(student)},
		{"command/negbin", faster(8), commandVersusTorch(negbin)},
		{"command/mixed", faster(10), mixedVersusLme4},
		{"command/stackloss", faster(10), startVersusR},
		{"factor/time", faster(1), factorVersusLm},
		{"factor/memory", within(1), factorMemory},
		{"calibrate", faster(10), calibrateVersusR},
		{"derivatives", faster(20), derivativesVersusGorgonia},
		{"pass/scalar", faster(3), passVersusScalar},
		{"pass/memory-limit", within(0), passVersusMemory},
		{"pass/arithmetic-limit", within(0), passVersusArithmetic},
		{"cores/logistic", faster(1.7), twoCores(logistic, 1)},
		{"cores/student", faster(1.7), twoCores(student, 1)},
		{"cores/negbin", faster(1.7), twoCores(negbin, 1)},
		{"cores/mixed", faster(1.7), twoCores(mixed, 10)},
		{"memory/logistic", within(1), peakMemory(logistic)},
		{"memory/student", within(1), peakMemory(student)},
		{"memory/negbin", within(1), peakMemory(negbin)},
		{"tenfold/time", within(12), tenfoldTime},
		{"tenfold/memory", within(10), tenfoldMemory},
		{"clusters/time/medium", within(12), clustersTime(10)},
		{"clusters/time/large", within(12), clustersTime(1)},
		{"clusters/memory/medium", within(10), clustersMemory(10)},
		{"clusters/memory/large", within(10), clustersMemory(1)},
		{"clusters/one-big", faster(10), bigClusterVersusCholesky},
		{"write/json", within(1), writeJSON},
		{"write/csv", within(1), writeCSV},
		{"refit", faster(1), refitVersusFresh},
		{"typed", within(1.5), typedVersusBuiltIn},
	}
}
