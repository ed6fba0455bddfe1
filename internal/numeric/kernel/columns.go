package kernel

// Combine sets dst to base + Σⱼ coef[j]·cols[j]. There may be no columns, and
// dst must not overlap any.
func Combine(dst []float64, base float64, cols [][]float64, coef []float64) {
	needColumns(len(dst), cols)
	need(len(cols), len(coef))
	combine(dst, base, cols, coef)
}

// QuadForm sets dst[r] to Σᵢ cols[i][r]·Σ_{j≤i} c[i·len(cols)+j]·cols[j][r]. For
// a symmetric matrix, the caller doubles the entries below the diagonal.
func QuadForm(dst []float64, cols [][]float64, c []float64) {
	needColumns(len(dst), cols)
	need(len(cols)*len(cols), len(c))
	quadForm(dst, cols, c)
}

// Cross adds Σ_{r<n} left[i][r]·right[j][r] to out[i·stride+j] for all i and j.
// The stride is at least len(right), and out must not overlap any column.
func Cross(out []float64, stride int, left, right [][]float64, n int) {
	cross(out, stride, left, right, n, false, nil)
}

// Gram is Cross for len(left) = len(right), but only for j ≤ i. Anything may be
// added to the entries of the square that lie above its diagonal.
func Gram(out []float64, stride int, left, right [][]float64, n int) {
	if len(left) != len(right) {
		panic("kernel: Gram needs as many left columns as right")
	}
	cross(out, stride, left, right, n, true, nil)
}

// WeightedGram is Gram with left[i][r] = weight[r]·cols[i][r] and right = cols.
// Each product is taken several times, so it suits few columns.
func WeightedGram(out []float64, stride int, cols [][]float64, weight []float64) {
	if len(weight) > 0 {
		cross(out, stride, cols, cols, len(weight), true, weight)
	}
}

// bandHeight is the most rows of out that band can keep in registers.
var bandHeight = [...]int{pureGo: 2, avx2: 3, avx512: 4}

func cross(out []float64, stride int, left, right [][]float64, n int, lower bool, weight []float64) {
	if n < 0 {
		panic("kernel: negative number of rows")
	}
	if len(left) == 0 || len(right) == 0 {
		return
	}
	needColumns(n, left)
	needColumns(n, right)
	needMatrix(out, stride, len(left), len(right))
	height := bandHeight[active]
	for top := 0; top < len(left); top += height {
		bottom, columns := min(top+height, len(left)), right
		if lower {
			columns = right[:bottom]
		}
		if weight == nil {
			band(out[top*stride:], stride, left[top:bottom], columns, n, lower)
		} else {
			weightedBand(out[top*stride:], stride, left[top:bottom], columns, n, lower, weight)
		}
	}
}
