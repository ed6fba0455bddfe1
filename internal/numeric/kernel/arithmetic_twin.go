package kernel

import "math"

// eight lets the commonest loops take several rows for each test of their bounds.
func eight(v []float64, i int) *[8]float64 { return (*[8]float64)(v[i : i+8 : len(v)]) }

func addGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x, y := eight(dst, i), eight(a, i), eight(b, i)
		d[0], d[1], d[2], d[3] = x[0]+y[0], x[1]+y[1], x[2]+y[2], x[3]+y[3]
		d[4], d[5], d[6], d[7] = x[4]+y[4], x[5]+y[5], x[6]+y[6], x[7]+y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] + b[i]
	}
}

func subGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x, y := eight(dst, i), eight(a, i), eight(b, i)
		d[0], d[1], d[2], d[3] = x[0]-y[0], x[1]-y[1], x[2]-y[2], x[3]-y[3]
		d[4], d[5], d[6], d[7] = x[4]-y[4], x[5]-y[5], x[6]-y[6], x[7]-y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

func mulGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x, y := eight(dst, i), eight(a, i), eight(b, i)
		d[0], d[1], d[2], d[3] = x[0]*y[0], x[1]*y[1], x[2]*y[2], x[3]*y[3]
		d[4], d[5], d[6], d[7] = x[4]*y[4], x[5]*y[5], x[6]*y[6], x[7]*y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] * b[i]
	}
}

func divGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = a[i] / b[i]
	}
}

func minimumGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = min(a[i], b[i])
	}
}

func maximumGo(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

func mulAddGo(dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	for i := range dst {
		dst[i] = a[i]*b[i] + c[i]
	}
}

func addScalarGo(dst, a []float64, s float64) {
	a = a[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x := eight(dst, i), eight(a, i)
		d[0], d[1], d[2], d[3] = x[0]+s, x[1]+s, x[2]+s, x[3]+s
		d[4], d[5], d[6], d[7] = x[4]+s, x[5]+s, x[6]+s, x[7]+s
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] + s
	}
}

func mulScalarGo(dst, a []float64, s float64) {
	a = a[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x := eight(dst, i), eight(a, i)
		d[0], d[1], d[2], d[3] = x[0]*s, x[1]*s, x[2]*s, x[3]*s
		d[4], d[5], d[6], d[7] = x[4]*s, x[5]*s, x[6]*s, x[7]*s
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] * s
	}
}

func divScalarGo(dst, a []float64, s float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = a[i] / s
	}
}

func scalarSubGo(dst []float64, s float64, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = s - a[i]
	}
}

func scalarDivGo(dst []float64, s float64, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = s / a[i]
	}
}

func mulScalarAddGo(dst, a []float64, s float64, c []float64) {
	a, c = a[:len(dst)], c[:len(dst)]
	i := 0
	for ; i <= len(dst)-8; i += 8 {
		d, x, y := eight(dst, i), eight(a, i), eight(c, i)
		d[0], d[1], d[2], d[3] = x[0]*s+y[0], x[1]*s+y[1], x[2]*s+y[2], x[3]*s+y[3]
		d[4], d[5], d[6], d[7] = x[4]*s+y[4], x[5]*s+y[5], x[6]*s+y[6], x[7]*s+y[7]
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i]*s + c[i]
	}
}

func fillGo(dst []float64, s float64) {
	for i := range dst {
		dst[i] = s
	}
}

func negGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = -a[i]
	}
}

func absGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = math.Abs(a[i])
	}
}

func sqrtGo(dst, a []float64) {
	a = a[:len(dst)]
	for i := range dst {
		dst[i] = math.Sqrt(a[i])
	}
}
