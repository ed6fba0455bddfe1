package main

// The lines on one Newton pass of the logistic model.

import (
	"cmp"
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strconv"

	"github.com/autoinfl/autoinfl/bench/internal/workload"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/table"
)

// pass is the engine's value, score and Hessian at one θ.
type pass struct {
	columns [][]float64 // y, then the covariates
	theta   [coefficients]float64
	result  likelihood.Expansion
	trial   trial
}

func columnsOf(data *table.Table) (columns [][]float64, err error) {
	for _, name := range data.Names() {
		column, err := data.Column(name)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column.Values())
	}
	return columns, nil
}

// passTheta is where every pass is taken.
func passTheta() (theta [coefficients]float64) {
	for j := range theta {
		theta[j] = float64(j-5) / 10
	}
	return theta
}

func (h *harness) newPass() (*pass, error) {
	data := workload.Logistic.Data(h.rows)
	columns, err := columnsOf(data)
	if err != nil {
		return nil, err
	}
	p := &pass{columns: columns, theta: passTheta()}
	s, err := build.New(data, workload.Logistic.Model, build.Options{})
	if err != nil {
		return nil, err
	}
	m, err := assemble.New(s)
	if err != nil {
		return nil, err
	}
	function, err := m.Base.Function(likelihood.Request{Theta: true})
	state := &likelihood.State{Theta: p.theta[:], Y: m.Response.Y}
	p.trial = warm(func() error { return function.Expand(h.ctx, state, &p.result) })
	return p, err
}

func (h *harness) passAgainst(against string) comparison {
	return comparison{work: fmt.Sprintf("Logistic value, score and Hessian, %s rows", count(h.rows)), against: against}
}

func passVersusScalar(h *harness) (comparison, error) {
	c := h.passAgainst("scalar Go by hand, as many threads")
	p, err := h.newPass()
	if err != nil {
		return c, err
	}
	var theirs scalarSums
	rows := scalarRows(p.columns)
	if c, err = h.race(c, p.trial, warm(func() error {
		theirs = scalarPass(rows, &p.theta)
		return nil
	})); err != nil {
		return c, err
	}
	sums := answer{name: "value, score or Hessian", absolute: 1e-11 * float64(h.rows)}
	return c, sums.checkAll(slices.Concat([]float64{p.result.Value}, p.result.Theta, p.result.ThetaTheta), theirs.flat())
}

// analyzeInScalarPasses measures a whole analysis by a yardstick that needs no peer, and that is
// compiled and run as the analysis is.
func analyzeInScalarPasses(w workload.Workload) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		c := comparison{work: fmt.Sprintf("Analyze in memory, %s rows", count(h.rows)), against: "one scalar logistic pass"}
		columns, err := columnsOf(workload.Logistic.Data(h.rows))
		if err != nil {
			return c, err
		}
		rows, theta := scalarRows(columns), passTheta()
		return h.race(c, h.analysis(w, w.Data(h.rows)), warm(func() error {
			scalarPass(rows, &theta)
			return nil
		}))
	}
}

// passVersusMemory reads the columns in two ways, one after another and side by side, and takes the
// faster as the limit: which one wins depends on the processor's prefetcher.
func passVersusMemory(h *harness) (comparison, error) {
	c := h.passAgainst(fmt.Sprintf("reading its %s MB once", digits(8*coefficients*float64(h.rows)/1e6)))
	p, err := h.newPass()
	if err != nil {
		return c, err
	}
	read := func(block int) trial {
		return warm(func() error {
			onEachThread(h.rows, func(_, from, to int) {
				for lo := from; lo < to; lo += block {
					for _, column := range p.columns {
						kernel.Sum(column[lo:min(lo+block, to)])
					}
				}
			})
			return nil
		})
	}
	samples, err := h.best(p.trial, read(h.rows), read(128))
	return c.of(samples[0], sample{seconds: min(samples[1].seconds, samples[2].seconds)}), err
}

// multiplyAdds is what one row needs for the predictor, the score, the weighted row and half the
// Hessian. The exponential and the logarithm are left out, so the limit cannot be reached.
const multiplyAdds = workload.Covariates + coefficients + workload.Covariates + coefficients*(coefficients+1)/2

func passVersusArithmetic(h *harness) (comparison, error) {
	c := h.passAgainst(fmt.Sprint(multiplyAdds, " multiply-adds a row at the peak rate"))
	p, err := h.newPass()
	if err != nil {
		return c, err
	}
	ours, err := h.best(p.trial)
	each, peakErr := h.peakMultiplyAdd()
	limit := sample{seconds: each * multiplyAdds * float64(h.rows) / float64(runtime.GOMAXPROCS(0))}
	return c.of(ours[0], limit), cmp.Or(err, peakErr)
}

// peakMultiplyAdd returns one core's seconds for a multiply-add in its widest registers, or 0 where the
// kernels have no assembly. The loop is private to them, so their own benchmark runs it.
func (h *harness) peakMultiplyAdd() (float64, error) {
	if !h.peers {
		return 0, nil
	}
	output, err := h.output("go", "test", "-run=^$", "-bench=PeakFMA", "-benchtime=50ms", fmt.Sprint("-count=", h.runs), module+"/internal/numeric/kernel")
	if err != nil {
		return 0, err
	}
	var seconds []float64
	for _, match := range regexp.MustCompile(`(\S+) ns/fma`).FindAllStringSubmatch(output, -1) {
		nanoseconds, err := strconv.ParseFloat(match[1], 64)
		if err != nil {
			return 0, err
		}
		seconds = append(seconds, nanoseconds/1e9)
	}
	if seconds == nil {
		return 0, nil
	}
	return slices.Min(seconds), nil
}
