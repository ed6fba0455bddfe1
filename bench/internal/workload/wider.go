package workload

// The data of the censored, zero-inflated and random-intercept models.

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/autoinfl/autoinfl/table"
)

// survivalData has Weibull lives, censored at exponential times. Rounding makes many ties.
func survivalData(rows int) *table.Table {
	const tick = 1e-4 // keeps a rounded time above zero
	d, times, status := newDraft(rows), make([]float64, rows), make([]float64, rows)
	for i, eta := range d.eta {
		life := distuv.Weibull{K: 1.5, Lambda: math.Exp(eta), Src: d.random}.Rand()
		censoring := distuv.Exponential{Rate: 0.4, Src: d.random}.Rand()
		times[i] = short(min(life, censoring) + tick)
		if life <= censoring {
			status[i] = 1
		}
	}
	return mustTable(append([]*table.Column{table.Numbers("time", times), table.Numbers("status", status)}, d.columns...)...)
}

// inflatedData has Poisson counts, and extra zeros whose share grows with x1.
func inflatedData(rows int) *table.Table {
	d, y := newDraft(rows), make([]float64, rows)
	x1 := d.columns[0].Values()
	for i, eta := range d.eta {
		count := distuv.Poisson{Lambda: math.Exp(1 + eta), Src: d.random}.Rand()
		y[i] = count * d.binary(1-0.5*x1[i])
	}
	return mustTable(append([]*table.Column{table.Numbers("y", y)}, d.columns...)...)
}

func glmmData(rows int) *table.Table {
	d := newDraft(rows)
	d.addSubjects()
	return d.finish(d.binary)
}

// crossedData gives each subject's rows random items, of which there is one for every 200 rows.
func crossedData(rows int) *table.Table { return withItems(rows, max(rows/200, 2)) }

// fewItemsData stops at 500 items, so that only the rows and the subjects grow.
func fewItemsData(rows int) *table.Table { return withItems(rows, min(max(rows/200, 2), 500)) }

func withItems(rows, items int) *table.Table {
	d, effects, item := newDraft(rows), make([]float64, items), make([]float64, rows)
	d.addSubjects()
	for k := range effects {
		effects[k] = 0.5 * d.random.NormFloat64()
	}
	for i := range item {
		k := d.random.IntN(len(effects))
		item[i] = float64(k + 1)
		d.eta[i] += effects[k]
	}
	d.columns = append(d.columns, table.Numbers("item", item))
	return d.finish(func(eta float64) float64 { return eta + d.random.NormFloat64() })
}

// addSubjects adds the column id, for clusters of 2 to 18 rows with standard normal intercepts.
func (d *draft) addSubjects() {
	id := make([]float64, len(d.eta))
	for row, subject := 0, 1; row < len(id); subject++ {
		size, intercept := 2+d.random.IntN(17), d.random.NormFloat64()
		for end := min(row+size, len(id)); row < end; row++ {
			id[row] = float64(subject)
			d.eta[row] += intercept
		}
	}
	d.columns = append(d.columns, table.Numbers("id", id))
}
