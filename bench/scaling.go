package main

// The lines on how time and memory grow with cores, rows and clusters.

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

// twoCores runs a workload on the rows divided by shrink.
func twoCores(w workload.Workload, shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		c := comparison{work: fmt.Sprintf("Analyze on two cores, %s rows", count(h.rows/shrink)), against: "one core"}
		if runtime.NumCPU() < 2 {
			return c, nil
		}
		analysis := h.analysis(w, w.Data(h.rows/shrink))
		on := func(cores int) trial {
			return func() (sample, error) {
				defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
				return analysis()
			}
		}
		return h.race(c, on(2), on(1))
	}
}

// peakMemory runs a workload on the rows divided by shrink.
func peakMemory(w workload.Workload, shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		rows := h.rows / shrink
		c := comparison{work: fmt.Sprintf("The command's peak, %s rows", count(rows)), against: "its CSV file", bytes: true}
		path, err := w.File(h.data, rows)
		if err != nil {
			return c, err
		}
		file, err := os.Stat(path)
		if err != nil {
			return c, err
		}
		ours, err := h.command(w, rows)
		return c.of(ours, sample{bytes: float64(file.Size())}), err
	}
}

func factorMemory(h *harness) (comparison, error) {
	rows := h.rows / 10
	c := comparison{work: "The command's peak", against: "the dummies alone, if dense", bytes: true}
	ours, err := h.command(workload.Factor, rows)
	return c.of(ours, sample{bytes: 8 * float64(rows) * float64(workload.Levels(rows)-1)}), err
}

// growth compares the command on some rows with itself on a tenth of them.
func (h *harness) growth(c comparison, w workload.Workload, rows int) (comparison, error) {
	large, err := h.command(w, rows)
	small, smallErr := h.command(w, rows/10)
	return c.of(large, small), cmp.Or(err, smallErr)
}

// tenfoldTime starts from the rows divided by shrink, as tenfoldMemory does.
func tenfoldTime(w workload.Workload, shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		rows := h.rows / shrink
		c := comparison{work: fmt.Sprintf("The command, %s rows", count(10*rows)), against: count(rows) + " rows"}
		return h.growth(c, w, 10*rows)
	}
}

func tenfoldMemory(w workload.Workload, shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		rows := h.rows / shrink
		c := comparison{work: fmt.Sprintf("The command's peak, %s rows", count(10*rows)), against: count(rows) + " rows", bytes: true}
		return h.growth(c, w, 10*rows)
	}
}

// clustersIn names the size of the mixed workload, whose clusters have ten rows on average.
func clustersIn(rows int) string { return fmt.Sprintf("about %s clusters", count(rows/10)) }

// clustersTime leaves out starting and reading, whose fixed cost would flatter the growth.
func clustersTime(shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		w, rows := workload.Mixed, h.rows/shrink
		c := comparison{work: "Analyze in memory, " + clustersIn(rows), against: clustersIn(rows / 10)}
		samples, err := h.best(h.analysis(w, w.Data(rows)), h.analysis(w, w.Data(rows/10)))
		return c.of(samples[0], samples[1]), err
	}
}

func clustersMemory(shrink int) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		rows := h.rows / shrink
		c := comparison{work: "The command's peak, " + clustersIn(rows), against: clustersIn(rows / 10), bytes: true}
		return h.growth(c, workload.Mixed, rows)
	}
}

// bigClusterVersusCholesky sets a whole analysis against one of the many factorisations that a dense
// method would need. As many rows again, in small clusters, let the variances be estimated.
func bigClusterVersusCholesky(h *harness) (comparison, error) {
	size := h.rows / 200
	c := comparison{
		work:    fmt.Sprintf("Analyze, a cluster of %s rows among %s", count(size), count(2*size)),
		against: "one dense Cholesky of it, in gonum",
	}
	data := workload.Clusters(2*size, size)
	x1, err := data.Column("x1")
	if err != nil {
		return c, err
	}
	x, covariance := x1.Values(), mat.NewSymDense(size, nil)
	for i := range size {
		for j := range i {
			covariance.SetSym(j, i, 1+x[i]*x[j]/4)
		}
		covariance.SetSym(i, i, 2+x[i]*x[i]/4)
	}
	return h.race(c, h.analysis(workload.Mixed, data), cold(func() error {
		if !new(mat.Cholesky).Factorize(covariance) {
			return errors.New("the dense covariance is not positive definite")
		}
		return nil
	}))
}
