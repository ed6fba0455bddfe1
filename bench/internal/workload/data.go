// Package workload holds the seeded data and the models that the benchmarks run.
package workload

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/table"
)

// Covariates is the number of standard normal columns, named from x1. An intercept makes one more
// coefficient.
const Covariates = 9

// draft is a table that lacks only its response.
type draft struct {
	random  *rand.Rand
	columns []*table.Column
	eta     []float64
}

// short rounds to the four decimals that the files have, so that a file and its table are equal.
func short(x float64) float64 { return math.Round(x*1e4) / 1e4 }

func newDraft(rows int) *draft {
	d := &draft{random: rand.New(rand.NewPCG(1, 2)), eta: make([]float64, rows)}
	for i := range d.eta {
		d.eta[i] = 0.3
	}
	for j := range Covariates {
		x := make([]float64, rows)
		for i := range x {
			x[i] = short(d.random.NormFloat64())
			d.eta[i] += float64(j-4) / 10 * x[i]
		}
		d.columns = append(d.columns, table.Numbers(fmt.Sprint("x", j+1), x))
	}
	return d
}

// finish draws the response y, and puts it first.
func (d *draft) finish(draw func(eta float64) float64) *table.Table {
	y := make([]float64, len(d.eta))
	for i, eta := range d.eta {
		y[i] = short(draw(eta))
	}
	return mustTable(append([]*table.Column{table.Numbers("y", y)}, d.columns...)...)
}

func mustTable(columns ...*table.Column) *table.Table {
	t, err := table.New(columns...)
	if err != nil {
		panic(err) // the names and lengths are this package's own
	}
	return t
}

func (d *draft) binary(logit float64) float64 {
	return distuv.Bernoulli{P: 1 / (1 + math.Exp(-logit)), Src: d.random}.Rand()
}

func logisticData(rows int) *table.Table {
	d := newDraft(rows)
	return d.finish(d.binary)
}

func studentData(rows int) *table.Table {
	d := newDraft(rows)
	return d.finish(func(eta float64) float64 {
		return distuv.StudentsT{Mu: eta, Sigma: 1, Nu: 4, Src: d.random}.Rand()
	})
}

func negbinData(rows int) *table.Table {
	d := newDraft(rows)
	return d.finish(func(eta float64) float64 {
		const size = 2
		rate := distuv.Gamma{Alpha: size, Beta: size / math.Exp(1+eta), Src: d.random}.Rand()
		return distuv.Poisson{Lambda: rate, Src: d.random}.Rand()
	})
}

// mixedData has clusters of 2 to 18 rows, 10 on average.
func mixedData(rows int) *table.Table { return Clusters(rows, 0) }

// Clusters returns data for [Mixed] whose first cluster, unless first is 0, has that many rows.
func Clusters(rows, first int) *table.Table {
	d, id := newDraft(rows), make([]float64, rows)
	x1 := d.columns[0].Values()
	for row, cluster := 0, 1; row < rows; cluster++ {
		size, intercept, slope := 2+d.random.IntN(17), d.random.NormFloat64(), 0.5*d.random.NormFloat64()
		if cluster == 1 && first > 0 {
			size = first
		}
		for end := min(row+size, rows); row < end; row++ {
			id[row] = float64(cluster)
			d.eta[row] += intercept + slope*x1[row]
		}
	}
	d.columns = append([]*table.Column{table.Numbers("id", id)}, d.columns...)
	return d.finish(func(eta float64) float64 { return eta + d.random.NormFloat64() })
}

// Levels returns how many levels the factor of [Factor] has on this many rows.
func Levels(rows int) int { return max(rows/100, 2) }

func factorData(rows int) *table.Table {
	d, effects, labels := newDraft(rows), make([]float64, Levels(rows)), make([]string, rows)
	for level := range effects {
		effects[level] = d.random.NormFloat64()
	}
	for i := range labels {
		level := d.random.IntN(len(effects))
		labels[i] = fmt.Sprintf("g%04d", level)
		d.eta[i] += effects[level]
	}
	d.columns = append([]*table.Column{table.Text("g", labels)}, d.columns...)
	return d.finish(func(eta float64) float64 { return eta + d.random.NormFloat64() })
}

// stacklossData is Brownlee's 21 days at an ammonia plant, as in R's datasets package.
func stacklossData(int) *table.Table {
	return mustTable(
		table.Numbers("Air.Flow", []float64{80, 80, 75, 62, 62, 62, 62, 62, 58, 58, 58, 58, 58, 58, 50, 50, 50, 50, 50, 56, 70}),
		table.Numbers("Water.Temp", []float64{27, 27, 25, 24, 22, 23, 24, 24, 23, 18, 18, 17, 18, 19, 18, 18, 19, 19, 20, 20, 20}),
		table.Numbers("Acid.Conc.", []float64{89, 88, 90, 87, 87, 87, 93, 93, 87, 80, 89, 88, 82, 93, 89, 86, 72, 79, 80, 82, 91}),
		table.Numbers("stack.loss", []float64{42, 37, 37, 28, 18, 18, 19, 20, 15, 14, 14, 13, 11, 12, 8, 7, 8, 8, 9, 15, 15}))
}
