package special

// A jet is a Taylor polynomial in (α, β), cut off after αⁿ and βᵐ.
type jet struct {
	n, m int
	c    []float64 // c[i*(m+1)+j] multiplies αⁱβʲ
}

func newJet(n, m int) jet { return jet{n, m, make([]float64, (n+1)*(m+1))} }

func (f jet) order() int { return f.n + f.m }

func (f jet) value() float64 { return f.c[0] }

// highestDerivative returns derivative (n, m) at the origin.
func (f jet) highestDerivative() float64 {
	return f.c[len(f.c)-1] * factorial(f.n) * factorial(f.m)
}

// addExponential adds weight·exp(α·s + β·t) to f.
func (f jet) addExponential(weight, s, t float64) {
	for i := range f.n + 1 {
		term := weight
		for j := range f.m + 1 {
			f.c[i*(f.m+1)+j] += term
			term *= t / float64(j+1)
		}
		weight *= s / float64(i+1)
	}
}

func (f jet) plus(g jet) jet {
	sum := newJet(f.n, f.m)
	for k := range sum.c {
		sum.c[k] = f.c[k] + g.c[k]
	}
	return sum
}

func (f jet) over(g jet) jet {
	quotient, width := newJet(f.n, f.m), f.m+1
	for k, rest := range f.c {
		for known := range k {
			if known%width <= k%width {
				rest -= quotient.c[known] * g.c[k-known]
			}
		}
		quotient.c[k] = rest / g.value()
	}
	return quotient
}
