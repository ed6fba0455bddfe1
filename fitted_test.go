package autoinfl_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

func TestRefitEqualsAFreshAnalysis(t *testing.T) {
	shuffled := pickRows(t, dataset(t, "sleepstudy"), rand.New(rand.NewPCG(3, 4)).Perm(180))
	for _, c := range []struct {
		name, response string
		data           *table.Table
		model          model.Model
		scheme         schemes.Scheme
		options        []autoinfl.Option
	}{
		{"gaussian", "stack.loss", dataset(t, "stackloss"), stackLoss, schemes.Variance(), []autoinfl.Option{objectiveOf("Air.Flow")}},
		{"logistic", "Y", dataset(t, "vaso"), model.Regression{Formula: "Y ~ Volume", Family: model.Binomial()}, schemes.CaseWeight(), nil},
		{"gamma", "Volume", dataset(t, "trees"), model.Regression{Formula: "Volume ~ log(Girth)", Family: model.Gamma(), Link: model.Log()}, schemes.CaseWeight(), nil},
		{"negative binomial", "Days", dataset(t, "quine"), model.Regression{Formula: "Days ~ Eth + Age", Family: model.NegativeBinomial()}, schemes.Predictor(), nil},
		{"unsorted clusters", "Reaction", shuffled, sleep, schemes.Response(), nil},
		{"rescaled", "Reaction", shuffled, sleepAR1, schemes.ClusterShift().Rescaled(), nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			fitted, random := mustFit(t, c.data, c.model, c.options...), rand.New(rand.NewPCG(5, 6))
			original, err := fitted.Analyze(t.Context(), c.scheme)
			require.NoError(t, err)
			for range 2 {
				y, err := fitted.Simulate(t.Context(), random)
				require.NoError(t, err)
				refitted, err := fitted.Refit(t.Context(), y...)
				require.NoError(t, err)
				got, err := refitted.Analyze(t.Context(), c.scheme)
				require.NoError(t, err)
				assert.NotEqual(t, original.Fit.LogLik, got.Fit.LogLik)
				assertSameMeasures(t, mustAnalyze(t, withColumn(t, c.data, c.response, y[0]), c.model, c.scheme, c.options...), got, 1e-7)
			}
			again, err := fitted.Analyze(t.Context(), c.scheme)
			require.NoError(t, err)
			assert.Equal(t, original.Components.SI, again.Components.SI, "refits leave the first fit alone")
		})
	}
}

func TestRefitChecksTheResponse(t *testing.T) {
	data := dataset(t, "vaso")
	fitted, y := mustFit(t, data, vaso), valuesOf(t, data, "Y")
	for message, response := range map[string][][]float64{
		"has 1 response, not 2": {y, y},
		"39 rows":               {y[1:]},
		"is 2 in row 1":         {slices.Concat([]float64{2}, y[1:])},
		"is NaN in row 39":      {slices.Concat(y[:38], []float64{math.NaN()})},
		"is constant":           {make([]float64, len(y))},
	} {
		_, err := fitted.Refit(t.Context(), response...)
		assert.ErrorContains(t, err, message)
	}
}

func TestSuppliedEstimates(t *testing.T) {
	for name, m := range map[string]model.Model{"stackloss": stackLoss, "sleepstudy": sleep} {
		t.Run(name, func(t *testing.T) {
			data := dataset(t, name)
			want := mustAnalyze(t, data, m, schemes.Variance())
			theta := want.Fit.Theta()
			got := mustAnalyze(t, data, m, schemes.Variance(), autoinfl.Estimates(theta))
			assert.Empty(t, got.Warnings)
			assertSameMeasures(t, want, got, 1e-9)

			theta["(Intercept)"] += 0.5
			off := mustAnalyze(t, data, m, schemes.Variance(), autoinfl.Estimates(theta))
			assert.InEpsilon(t, theta["(Intercept)"], off.Fit.Theta()["(Intercept)"], 1e-12)
			assert.Contains(t, warningOf(off.Warnings, "score-not-zero"), "standard errors from the maximum")

			delete(theta, "(Intercept)")
			_, err := autoinfl.Fit(t.Context(), data, m, autoinfl.Estimates(theta))
			assert.ErrorContains(t, err, `"(Intercept)"`)
		})
	}
}

func TestOneFitServesSeveralGoroutines(t *testing.T) {
	data := dataset(t, "stackloss")
	fitted, all := mustFit(t, data, stackLoss), []schemes.Scheme{schemes.Variance(), schemes.Variance(), schemes.Response(), schemes.CaseWeight()}
	results, errs := make([]*autoinfl.Result, len(all)), make([]error, len(all))
	var group sync.WaitGroup
	for i, s := range all {
		group.Go(func() { results[i], errs[i] = fitted.Analyze(t.Context(), s, autoinfl.Calibrate(19, 1)) })
	}
	group.Wait()
	for i, s := range all {
		require.NoError(t, errs[i])
		want := mustAnalyze(t, data, stackLoss, s, autoinfl.Calibrate(19, 1))
		assert.Equal(t, want.Components.SI, results[i].Components.SI)
		assert.Equal(t, want.Components.Envelope, results[i].Components.Envelope)
	}
}

func TestCancellationStopsTheWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	data, finished := dataset(t, "stackloss"), 0
	_, err := autoinfl.Analyze(ctx, data, stackLoss, schemes.Variance(), autoinfl.Calibrate(100_000, 1),
		autoinfl.Progress(func(_ string, done, _ int) {
			finished = done
			cancel()
		}))
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, finished, 100_000)
	_, err = autoinfl.Fit(ctx, data, stackLoss)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestNewResponsesCompileNothing(t *testing.T) {
	for name, c := range map[string]struct {
		data, objective string
		model           model.Model
	}{
		"rows":     {"stackloss", "Air.Flow/dispersion", stackLoss},
		"binary":   {"vaso", "log(Rate)", vaso},
		"clusters": {"sleepstudy", "sd.Days", sleep},
	} {
		fitted, random := mustFit(t, dataset(t, c.data), c.model), rand.New(rand.NewPCG(1, 2))
		compiled := func() int64 {
			before := tape.Compilations()
			y, err := fitted.Simulate(t.Context(), random)
			require.NoError(t, err)
			refitted, err := fitted.Refit(t.Context(), y...)
			require.NoError(t, err)
			for _, options := range [][]autoinfl.Option{nil, {objectiveOf(c.objective)}} {
				_, err = refitted.Analyze(t.Context(), schemes.CaseWeight(), options...)
				require.NoError(t, err)
			}
			return tape.Compilations() - before
		}
		require.Positive(t, compiled(), name)
		require.Zero(t, compiled(), name)
	}
}
