package special

import (
	"math"
	"sync"
)

// Lgamma returns log|Γ(x)|, which is +Inf at the poles and at ±Inf.
func Lgamma(x float64) float64 {
	switch size := math.Abs(x); {
	case size < smallestNormal:
		return -Log(size)
	case size > math.MaxFloat64:
		return size
	case math.Abs(size-patchCentre) > patchRadius && math.Abs(size+1-patchCentre) > patchRadius:
		value, _ := math.Lgamma(x)
		return value
	case x < 0:
		return math.Log(math.Pi/(size*math.Sin(math.Pi*(size-math.Floor(size))))) - Lgamma(size)
	case x < 1:
		return lgammaPatch(x-(patchCentre-1)) - math.Log(x)
	}
	return lgammaPatch(x - patchCentre)
}

// math.Lgamma is off by up to 5e-15 just above 1.19 and 0.19, which is 360 ulps
// at the first. A Taylor series covers those stretches.
const (
	patchCentre    = 1.21875
	patchRadius    = 0.03125
	lgammaAtCentre = -0.09057241421755074278418
)

var patchSeries = sync.OnceValue(func() *[11]float64 {
	c := [11]float64{lgammaAtCentre}
	for k := 1; k < len(c); k++ {
		c[k] = Polygamma(k-1, patchCentre) / factorial(k)
	}
	return &c
})

// lgammaPatch returns log Γ(patchCentre + h).
func lgammaPatch(h float64) float64 {
	c, sum := patchSeries(), 0.0
	for k := len(c) - 1; k >= 0; k-- {
		sum = sum*h + c[k]
	}
	return sum
}
