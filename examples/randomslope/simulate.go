package main

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

const days, draws = 10, 100_000

type average struct {
	name     string
	mean, se float64
}

// simulate estimates g = E ℓ′², T = E ℓ′³ and Γ⁰ = E ℓ″ℓ′ + T/2, with differences of ℓ in ω.
func simulate(theta map[string]float64) ([]average, error) {
	const step = 1e-3
	var laws [3]*distmv.Normal
	for k := range laws {
		var ok bool
		laws[k], ok = distmv.NewNormal(make([]float64, days), covariance(theta, 1+float64(k-1)*step), rand.NewPCG(1, 2))
		if !ok {
			return nil, errors.New("the covariance is not positive definite")
		}
	}
	y := make([]float64, days)
	var g, t, gamma []float64
	for range draws {
		laws[1].Rand(y)
		down, null, up := laws[0].LogProb(y), laws[1].LogProb(y), laws[2].LogProb(y)
		s, second := (up-down)/(2*step), (up-2*null+down)/(step*step)
		g, t, gamma = append(g, s*s), append(t, s*s*s), append(gamma, second*s+s*s*s/2)
	}
	return []average{averageOf("g", g), averageOf("T", t), averageOf("Gamma0", gamma)}, nil
}

func averageOf(name string, values []float64) average {
	mean, sd := stat.MeanStdDev(values, nil)
	return average{name, mean, stat.StdErr(sd, draws)}
}

// covariance is that of one subject's days 0 to 9.
func covariance(theta map[string]float64, omega float64) *mat.SymDense {
	a, b, rho := theta["sd.Intercept"], theta["sd.Days"]*math.Sqrt(omega), theta["cor.Intercept.Days"]
	sigma := mat.NewSymDense(days, nil)
	for j := range days {
		for k := range j + 1 {
			sigma.SetSym(j, k, a*a+rho*a*b*float64(j+k)+b*b*float64(j*k))
		}
		sigma.SetSym(j, j, sigma.At(j, j)+theta["sigma"]*theta["sigma"])
	}
	return sigma
}
