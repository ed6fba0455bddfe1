package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

// answer is a number that both sides of a comparison must agree on.
type answer struct {
	name               string
	relative, absolute float64 // tolerances
}

var (
	logLik = answer{name: "log-likelihood", relative: 1e-8}
	// PyTorch's sums over counts stop early, which costs it digits in these two.
	eigenvalue = answer{name: "largest eigenvalue", relative: 1e-5}
	largestSI  = answer{name: "largest SI", relative: 1e-5}
	// R has other random numbers. These are four standard errors of a difference, with 999 replicates a
	// side, at stackloss's values of about 0.003 and 0.13.
	pValue    = answer{name: "p-value of the largest SI", absolute: 0.01}
	pAdjusted = answer{name: "adjusted p-value of the largest SI", absolute: 0.06}
)

const interceptSD = "sd.Intercept"

// laplaceEstimate is a parameter that we estimate by quadrature and the peer by Laplace's approximation.
// On binary clusters of about ten rows, that shrinks the random effects' spread by a few percent, and
// moves the coefficients much less.
func laplaceEstimate(parameter string) answer {
	if parameter == interceptSD {
		return answer{name: "estimate of " + parameter, relative: 0.05}
	}
	return answer{name: "estimate of " + parameter, absolute: 0.005}
}

// laplaceEstimates lists the parameters of the logistic mixed model, as its peer prints them.
func laplaceEstimates() []answer {
	answers := []answer{laplaceEstimate("(Intercept)")}
	for j := range workload.Covariates {
		answers = append(answers, laplaceEstimate(fmt.Sprint("x", j+1)))
	}
	return append(answers, laplaceEstimate(interceptSD))
}

func answersOf(r *autoinfl.Result) map[answer]float64 {
	top := r.Top(1)[0]
	answers := map[answer]float64{logLik: r.Fit.LogLik, eigenvalue: r.Eigenvalues[0], largestSI: r.Components.SI[top]}
	if r.Calibration != nil {
		answers[pValue], answers[pAdjusted] = r.Components.P[top], r.Components.PAdjusted[top]
	}
	return answers
}

// agree checks ours against every answer that theirs has.
func agree(ours, theirs sample) error {
	var differences []error
	for a, want := range theirs.answers {
		differences = append(differences, a.check(ours.answers[a], want))
	}
	return errors.Join(differences...)
}

func (a answer) check(ours, theirs float64) error {
	if !math.IsInf(theirs, 0) && math.Abs(ours-theirs) <= a.absolute+a.relative*math.Abs(theirs) {
		return nil
	}
	return fmt.Errorf("the %s differs: ours is %.12g and the peer's %.12g", a.name, ours, theirs)
}

// checkAll returns the first difference between two equally long lists.
func (a answer) checkAll(ours, theirs []float64) error {
	for i, want := range theirs {
		if err := a.check(ours[i], want); err != nil {
			return fmt.Errorf("entry %d: %w", i, err)
		}
	}
	return nil
}
