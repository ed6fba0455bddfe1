package main

// The logistic pass as a careful programmer would write it in plain Go: rows stored together, sizes
// known to the compiler, one exponential a row, half the Hessian, and every core.

import (
	"math"
	"runtime"
	"sync"

	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

const coefficients = workload.Covariates + 1

type scalarRow struct {
	x [coefficients]float64
	y float64
}

type scalarSums struct {
	value   float64
	score   [coefficients]float64
	hessian [coefficients][coefficients]float64 // the lower triangle
}

// scalarRows takes y and then the covariates.
func scalarRows(columns [][]float64) []scalarRow {
	rows := make([]scalarRow, len(columns[0]))
	for i := range rows {
		rows[i].y, rows[i].x[0] = columns[0][i], 1
		for j := 1; j < coefficients; j++ {
			rows[i].x[j] = columns[j][i]
		}
	}
	return rows
}

// onEachThread gives each core an equal share of n items.
func onEachThread(n int, do func(thread, lo, hi int)) {
	var group sync.WaitGroup
	threads := runtime.GOMAXPROCS(0)
	for thread := range threads {
		group.Go(func() { do(thread, n*thread/threads, n*(thread+1)/threads) })
	}
	group.Wait()
}

func scalarPass(rows []scalarRow, theta *[coefficients]float64) (total scalarSums) {
	parts := make([]scalarSums, runtime.GOMAXPROCS(0))
	onEachThread(len(rows), func(thread, lo, hi int) { parts[thread] = scalarPart(rows[lo:hi], theta) })
	for _, part := range parts {
		total.value += part.value
		for j := range coefficients {
			total.score[j] += part.score[j]
			for k := range j + 1 {
				total.hessian[j][k] += part.hessian[j][k]
			}
		}
	}
	return total
}

// scalarPart takes four rows at a time, so that each sum is loaded and stored a quarter as often.
func scalarPart(rows []scalarRow, theta *[coefficients]float64) (s scalarSums) {
	for len(rows) > 0 {
		var four [4]scalarRow // past the last row, zeros add nothing to the score and the Hessian
		n := copy(four[:], rows)
		rows = rows[n:]
		a, b, c, d := &four[0].x, &four[1].x, &four[2].x, &four[3].x
		var etaA, etaB, etaC, etaD float64
		for j, t := range theta {
			etaA, etaB, etaC, etaD = etaA+a[j]*t, etaB+b[j]*t, etaC+c[j]*t, etaD+d[j]*t
		}
		var r, w [4]float64 // residuals and weights
		for i, eta := range []float64{etaA, etaB, etaC, etaD}[:n] {
			e := math.Exp(-math.Abs(eta))
			larger := 1 / (1 + e) // of the two probabilities
			r[i], w[i] = four[i].y-0.5-math.Copysign(larger-0.5, eta), e*larger*larger
			s.value += four[i].y*eta - max(eta, 0) - math.Log(1+e)
		}
		for j := range coefficients {
			s.score[j] += r[0]*a[j] + r[1]*b[j] + r[2]*c[j] + r[3]*d[j]
			wa, wb, wc, wd, row := w[0]*a[j], w[1]*b[j], w[2]*c[j], w[3]*d[j], &s.hessian[j]
			for k := 0; k <= j; k++ {
				row[k] -= wa*a[k] + wb*b[k] + wc*c[k] + wd*d[k]
			}
		}
	}
	return s
}

// flat returns the value, the score and the whole Hessian.
func (s *scalarSums) flat() []float64 {
	values := append([]float64{s.value}, s.score[:]...)
	for j := range coefficients {
		for k := range coefficients {
			values = append(values, s.hessian[max(j, k)][min(j, k)])
		}
	}
	return values
}
