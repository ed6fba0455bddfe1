package kernel

func combineGo(dst []float64, base float64, cols [][]float64, coef []float64) {
	fillGo(dst, base)
	n := len(dst)
	for ; len(cols) >= 4; cols, coef = cols[4:], coef[4:] {
		x0, x1, x2, x3 := cols[0][:n], cols[1][:n], cols[2][:n], cols[3][:n]
		c0, c1, c2, c3 := coef[0], coef[1], coef[2], coef[3]
		for r := range dst {
			dst[r] = dst[r] + c0*x0[r] + c1*x1[r] + c2*x2[r] + c3*x3[r]
		}
	}
	for j, col := range cols {
		mulScalarAddGo(dst, col, coef[j], dst)
	}
}

func quadFormGo(dst []float64, cols [][]float64, c []float64) {
	// Four rows at a time give four independent sums. The last row is repeated
	// to fill the last four, so that every row takes the same path.
	last := len(dst) - 1
	for r0 := 0; r0 <= last; r0 += 4 {
		r1, r2, r3 := min(r0+1, last), min(r0+2, last), min(r0+3, last)
		var t0, t1, t2, t3 float64
		for i, outer := range cols {
			var s0, s1, s2, s3 float64
			for j, weight := range c[i*len(cols):][:i+1] {
				x := cols[j]
				s0, s1, s2, s3 = s0+weight*x[r0], s1+weight*x[r1], s2+weight*x[r2], s3+weight*x[r3]
			}
			t0, t1, t2, t3 = t0+s0*outer[r0], t1+s1*outer[r1], t2+s2*outer[r2], t3+s3*outer[r3]
		}
		dst[r0], dst[r1], dst[r2], dst[r3] = t0, t1, t2, t3
	}
}

// bandGo updates one or two rows of out in 2×4 and 2×2 blocks. It does not trim the
// block on the diagonal, which would save one product in four.
func bandGo(out []float64, stride int, left, right [][]float64, n int, _ bool) {
	j := 0
	for ; len(left) == 2 && j+4 <= len(right); j += 4 {
		addWideBlockGo(out[j:], stride, left[0][:n], left[1], right[j:])
	}
	for ; len(left) == 2 && j+2 <= len(right); j += 2 {
		addBlockGo(out[j:], stride, left[0][:n], left[1], right[j], right[j+1])
	}
	for ; j < len(right); j++ {
		if len(left) == 1 {
			out[j] += dotGo(left[0][:n], right[j])
		} else {
			addPairGo(out[j:], stride, left[0][:n], left[1], right[j])
		}
	}
}

func addPairGo(out []float64, stride int, x0, x1, y []float64) {
	x1, y = x1[:len(x0)], y[:len(x0)]
	var s0, s1, t0, t1 float64
	r := 0
	for ; r <= len(x0)-8; r += 8 {
		a, b, w := eight(x0, r), eight(x1, r), eight(y, r)
		s0, t0 = s0+(a[0]*w[0]+a[1]*w[1]+a[2]*w[2]+a[3]*w[3]), t0+(b[0]*w[0]+b[1]*w[1]+b[2]*w[2]+b[3]*w[3])
		s1, t1 = s1+(a[4]*w[4]+a[5]*w[5]+a[6]*w[6]+a[7]*w[7]), t1+(b[4]*w[4]+b[5]*w[5]+b[6]*w[6]+b[7]*w[7])
	}
	for ; r < len(x0); r++ {
		s0, t0 = s0+x0[r]*y[r], t0+x1[r]*y[r]
	}
	out[0] += s0 + s1
	out[stride] += t0 + t1
}

// weightedBandGo weighs the left columns as it loads them. Its band ends on the diagonal, so it is in whole
// blocks, but for a last single row.
func weightedBandGo(out []float64, stride int, left, right [][]float64, n int, _ bool, weight []float64) {
	if len(left) == 1 {
		x, w := left[0][:n], weight[:n]
		for j, y := range right {
			sum := 0.0
			for r, value := range y[:n] {
				sum += w[r] * x[r] * value
			}
			out[j] += sum
		}
		return
	}
	j := 0
	for ; j+4 <= len(right)-2; j += 4 {
		addWeightedBlockGo(out[j:], stride, weight[:n], left, right[j:])
	}
	if j < len(right)-2 {
		addWeightedEndGo(out[j:], stride, weight[:n], left, right[j:])
	} else {
		addWeightedCornerGo(out[j:], stride, weight[:n], left)
	}
}

func addWeightedBlockGo(out []float64, stride int, w []float64, x, y [][]float64) {
	n := len(w)
	x0, x1, y0, y1, y2, y3 := x[0][:n], x[1][:n], y[0][:n], y[1][:n], y[2][:n], y[3][:n]
	var s00, s01, s02, s03, s10, s11, s12, s13 float64
	for r := range w {
		a, b := w[r]*x0[r], w[r]*x1[r]
		s00, s10 = s00+a*y0[r], s10+b*y0[r]
		s01, s11 = s01+a*y1[r], s11+b*y1[r]
		s02, s12 = s02+a*y2[r], s12+b*y2[r]
		s03, s13 = s03+a*y3[r], s13+b*y3[r]
	}
	top, bottom := out[:4], out[stride:][:4]
	top[0], top[1], top[2], top[3] = top[0]+s00, top[1]+s01, top[2]+s02, top[3]+s03
	bottom[0], bottom[1], bottom[2], bottom[3] = bottom[0]+s10, bottom[1]+s11, bottom[2]+s12, bottom[3]+s13
}

// addWeightedEndGo takes two right columns, and then the left ones with themselves.
func addWeightedEndGo(out []float64, stride int, w []float64, x, y [][]float64) {
	n := len(w)
	x0, x1, y0, y1 := x[0][:n], x[1][:n], y[0][:n], y[1][:n]
	var s00, s01, s02, s10, s11, s12, s13 float64
	for r := range w {
		a, b := w[r]*x0[r], w[r]*x1[r]
		s00, s10 = s00+a*y0[r], s10+b*y0[r]
		s01, s11 = s01+a*y1[r], s11+b*y1[r]
		s02, s12, s13 = s02+a*x0[r], s12+b*x0[r], s13+b*x1[r]
	}
	top, bottom := out[:3], out[stride:][:4]
	top[0], top[1], top[2] = top[0]+s00, top[1]+s01, top[2]+s02
	bottom[0], bottom[1], bottom[2], bottom[3] = bottom[0]+s10, bottom[1]+s11, bottom[2]+s12, bottom[3]+s13
}

// addWeightedCornerGo takes the left columns with themselves.
func addWeightedCornerGo(out []float64, stride int, w []float64, x [][]float64) {
	x0, x1 := x[0][:len(w)], x[1][:len(w)]
	var s00, s10, s11 float64
	for r := range w {
		a, b := w[r]*x0[r], w[r]*x1[r]
		s00, s10, s11 = s00+a*x0[r], s10+b*x0[r], s11+b*x1[r]
	}
	out[0] += s00
	out[stride] += s10
	out[stride+1] += s11
}

func addBlockGo(out []float64, stride int, x0, x1, y0, y1 []float64) {
	x1, y0, y1 = x1[:len(x0)], y0[:len(x0)], y1[:len(x0)]
	var s00, s01, s10, s11 float64
	for r := range x0 {
		s00, s01 = s00+x0[r]*y0[r], s01+x0[r]*y1[r]
		s10, s11 = s10+x1[r]*y0[r], s11+x1[r]*y1[r]
	}
	out[0] += s00
	out[1] += s01
	out[stride] += s10
	out[stride+1] += s11
}

// addWideBlockGo keeps eight sums going, enough to hide the latency of an addition.
func addWideBlockGo(out []float64, stride int, x0, x1 []float64, y [][]float64) {
	n := len(x0)
	x1, y0, y1, y2, y3 := x1[:n], y[0][:n], y[1][:n], y[2][:n], y[3][:n]
	var s00, s01, s02, s03, s10, s11, s12, s13 float64
	for r, a := range x0 {
		b := x1[r]
		s00, s10 = s00+a*y0[r], s10+b*y0[r]
		s01, s11 = s01+a*y1[r], s11+b*y1[r]
		s02, s12 = s02+a*y2[r], s12+b*y2[r]
		s03, s13 = s03+a*y3[r], s13+b*y3[r]
	}
	top, bottom := out[:4], out[stride:][:4]
	top[0], top[1], top[2], top[3] = top[0]+s00, top[1]+s01, top[2]+s02, top[3]+s03
	bottom[0], bottom[1], bottom[2], bottom[3] = bottom[0]+s10, bottom[1]+s11, bottom[2]+s12, bottom[3]+s13
}
