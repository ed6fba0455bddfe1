package kernel

func add(dst, a, b []float64) { addGo(dst, a, b) }

func sub(dst, a, b []float64) { subGo(dst, a, b) }

func mul(dst, a, b []float64) { mulGo(dst, a, b) }

func div(dst, a, b []float64) { divGo(dst, a, b) }

func minimum(dst, a, b []float64) { minimumGo(dst, a, b) }

func maximum(dst, a, b []float64) { maximumGo(dst, a, b) }

func mulAdd(dst, a, b, c []float64) { mulAddGo(dst, a, b, c) }

func addScalar(dst, a []float64, s float64) { addScalarGo(dst, a, s) }

func mulScalar(dst, a []float64, s float64) { mulScalarGo(dst, a, s) }

func divScalar(dst, a []float64, s float64) { divScalarGo(dst, a, s) }

func scalarSub(dst []float64, s float64, a []float64) { scalarSubGo(dst, s, a) }

func scalarDiv(dst []float64, s float64, a []float64) { scalarDivGo(dst, s, a) }

func mulScalarAdd(dst, a []float64, s float64, c []float64) { mulScalarAddGo(dst, a, s, c) }

func fill(dst []float64, s float64) { fillGo(dst, s) }

func neg(dst, a []float64) { negGo(dst, a) }

func abs(dst, a []float64) { absGo(dst, a) }

func sqrt(dst, a []float64) { sqrtGo(dst, a) }

func less(dst, a, b []float64) { lessGo(dst, a, b) }

func lessEq(dst, a, b []float64) { lessEqGo(dst, a, b) }

func equal(dst, a, b []float64) { equalGo(dst, a, b) }

func notEqual(dst, a, b []float64) { notEqualGo(dst, a, b) }

func choose(dst, cond, a, b []float64) { chooseGo(dst, cond, a, b) }

func exp(dst, a []float64) { expGo(dst, a) }

func expm1(dst, a []float64) { expm1Go(dst, a) }

func log(dst, a []float64) { logGo(dst, a) }

func log1p(dst, a []float64) { log1pGo(dst, a) }

func lgamma(dst, a []float64) { lgammaGo(dst, a) }

func digamma(dst, a []float64) { digammaGo(dst, a) }

func trigamma(dst, a []float64) { trigammaGo(dst, a) }

func sum(a []float64) float64             { return sumGo(a) }
func dot(a, b []float64) float64          { return dotGo(a, b) }
func minMax(a []float64) (lo, hi float64) { return minMaxGo(a) }
func maxAbs(a []float64) float64          { return maxAbsGo(a) }
func combine(dst []float64, base float64, cols [][]float64, coef []float64) {
	combineGo(dst, base, cols, coef)
}
func quadForm(dst []float64, cols [][]float64, c []float64) { quadFormGo(dst, cols, c) }
func cross(out []float64, stride int, left, right [][]float64, n int, lower bool) {
	crossGo(out, stride, left, right, n, lower)
}
func prefetch(a []float64) { prefetchGo(a) }
