// Package variate draws from the laws of the built-in families, exactly at any size of their parameters.
// A parameter outside its range gives NaN.
package variate

import (
	"math"
	"math/rand/v2"
)

// directBelow is the mean or the number of trials below which events are counted one by one.
const directBelow = 24

// Bernoulli returns 1 with probability p. It has the form of a family's Draw.
func Bernoulli(random *rand.Rand, p, _ float64) float64 {
	if random.Float64() < p {
		return 1
	}
	return 0
}

// Poisson counts the events of a unit process up to a time, skipping most of them by their gamma
// waiting time (Knuth, The Art of Computer Programming, section 3.4.1).
func Poisson(random *rand.Rand, mean float64) float64 {
	if !(mean >= 0 && mean <= math.MaxFloat64) {
		return math.NaN()
	}
	count := 0.0
	for mean >= directBelow {
		events := math.Floor(max(0.5*mean, mean-2*math.Sqrt(mean)))
		wait := Gamma(random, events)
		if wait > mean {
			return count + Binomial(random, events-1, mean/wait)
		}
		count, mean = count+events, mean-wait
	}
	for mean -= random.ExpFloat64(); mean > 0; mean -= random.ExpFloat64() {
		count++
	}
	return count
}

// Binomial counts the uniform variables below p, halving them at their median, which has a beta law.
func Binomial(random *rand.Rand, trials, p float64) float64 {
	if !(p >= 0 && p <= 1 && trials <= math.MaxFloat64) {
		return math.NaN()
	}
	count := 0.0
	for trials >= directBelow {
		rank := math.Floor(trials/2) + 1
		median := Beta(random, rank, trials+1-rank)
		if median >= p {
			trials, p = rank-1, p/median
		} else {
			count, trials, p = count+rank, trials-rank, (p-median)/(1-median)
		}
	}
	for range int(trials) {
		count += Bernoulli(random, p, 0)
	}
	return count
}

// Gamma draws with scale 1, by the method of Marsaglia and Tsang (2000).
func Gamma(random *rand.Rand, shape float64) float64 {
	if !(shape > 0 && shape <= math.MaxFloat64) {
		return math.NaN()
	}
	if shape < 1 {
		return math.Exp(logGamma(random, shape))
	}
	d := shape - 1.0/3
	for {
		x, u := random.NormFloat64(), random.Float64()
		t := x / (3 * math.Sqrt(d))
		// The second test is theirs with the terms that cancel at a large shape taken out.
		if t > -1 && (u < 1-0.0331*x*x*x*x || math.Log(u) < d*(3*(math.Log1p(t)-t)+t*t*(1.5-t))) {
			return d + d*(t*(3+t*(3+t)))
		}
	}
}

// logGamma returns the logarithm of a gamma variable, which at a small shape would itself underflow.
func logGamma(random *rand.Rand, shape float64) float64 {
	return math.Log(Gamma(random, shape+1)) - random.ExpFloat64()/shape
}

// Beta draws with shapes a and b.
func Beta(random *rand.Rand, a, b float64) float64 {
	switch {
	case !(a >= 0 && b >= 0):
		return math.NaN()
	case a < 1 || b < 1:
		return 1 / (1 + math.Exp(logGamma(random, b)-logGamma(random, a)))
	}
	x := Gamma(random, a)
	return x / (x + Gamma(random, b))
}

// InverseGaussian draws with mean mu and variance phi·mu³. The two values that give one χ² variable
// are mu/ratio and mu·ratio, and it chooses between them (Michael, Schucany and Haas 1976).
func InverseGaussian(random *rand.Rand, mu, phi float64) float64 {
	if !(mu > 0 && phi > 0) {
		return math.NaN()
	}
	z := random.NormFloat64()
	half := mu * phi * z * z / 2
	ratio := 1 + half + math.Sqrt(half)*math.Sqrt(half+2)
	if random.Float64()*(1+ratio) < ratio {
		return mu / ratio
	}
	return mu * ratio
}
