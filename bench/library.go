package main

// The lines that set one way of using the library against another.

import (
	"cmp"
	"fmt"
	"math/rand/v2"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/bench/internal/workload"
	"github.com/autoinfl/autoinfl/table"
)

func typedVersusBuiltIn(h *harness) (comparison, error) {
	c := comparison{work: fmt.Sprintf("Analyze a typed logistic density, %s rows", count(h.rows)), against: "the built-in family"}
	data := workload.Logistic.Data(h.rows)
	return h.race(c, h.analysis(workload.Typed, data), h.analysis(workload.Logistic, data))
}

func refitVersusFresh(h *harness) (comparison, error) {
	const sets = 50
	c := comparison{work: fmt.Sprint(sets, " new responses for stackloss, by Refit"), against: "a fresh Analyze for each"}
	w, data := workload.Stackloss, workload.Stackloss.Data(stacklossRows)
	fitted, err := autoinfl.Fit(h.ctx, data, w.Model)
	if err != nil {
		return c, err
	}
	random, responses, tables := rand.New(rand.NewPCG(1, 2)), make([][][]float64, sets), make([]*table.Table, sets)
	for k := range sets {
		if responses[k], err = fitted.Simulate(h.ctx, random); err != nil {
			return c, err
		}
		if tables[k], err = data.With(table.Numbers("stack.loss", responses[k][0])); err != nil {
			return c, err
		}
	}
	each := func(eigenvalues []float64, analyze func(k int) (*autoinfl.Result, error)) trial {
		return warm(func() error {
			for k := range sets {
				r, err := analyze(k)
				if err != nil {
					return err
				}
				eigenvalues[k] = r.Eigenvalues[0]
			}
			return nil
		})
	}
	refit := func(k int) (*autoinfl.Result, error) {
		again, err := fitted.Refit(h.ctx, responses[k]...)
		if err != nil {
			return nil, err
		}
		return again.Analyze(h.ctx, w.Scheme)
	}
	fresh := func(k int) (*autoinfl.Result, error) { return w.Analyze(h.ctx, tables[k]) }
	ours, theirs := make([]float64, sets), make([]float64, sets)
	c, err = h.race(c, each(ours, refit), each(theirs, fresh))
	return c, cmp.Or(err, eigenvalue.checkAll(ours, theirs))
}
