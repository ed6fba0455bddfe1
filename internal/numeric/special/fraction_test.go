package special

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// A derivative can cross zero, so its error counts against the smaller tail too.
func TestFractionsAgreeWithQuadrature(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 600 {
		n, m := []int{0, 1, 2, 0, 0, 1}[i%6], []int{0, 0, 0, 1, 2, 1}[i%6]
		a, b := 0.2*math.Pow(300, random.Float64()), 0.2*math.Pow(300, random.Float64())
		cut := 3 * random.NormFloat64() * math.Sqrt(1/a+1/b)
		agree := func(law shapeLaw, m int, got float64) {
			want, mass := law.cdfDerivative(n, m, cut), law.cdfDerivative(0, 0, cut)
			size := math.Abs(want) + min(mass, 1-mass)/math.Pow(min(a, b), float64(n+m)/2)
			require.InDelta(t, want, got, 1e-12*size+1e-300, "order (%d, %d), a = %v, b = %v, cut = %v", n, m, law.a, law.b, cut)
		}
		agree(gammaLaw(a), 0, GammaInc(n, a, a*math.Exp(cut)))
		x := Logistic(cut + math.Log(a/b))
		cut = math.Log(x * b / ((1 - x) * a))
		agree(betaLaw(a, b), m, BetaInc(n, m, a, b, x))
	}
}
