package main

// The lines whose peer is PyTorch or R.

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

func analyzeVersusTorch(w workload.Workload) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		c := comparison{work: fmt.Sprintf("Analyze in memory, %s rows", count(h.rows)), against: "PyTorch"}
		ours, err := h.best(h.analysis(w, w.Data(h.rows)))
		theirs, theirErr := h.scriptOn(h.torch, "influence.py", w, h.rows, eigenvalue, largestSI)
		return c.of(ours[0], theirs), cmp.Or(err, theirErr, agree(ours[0], theirs))
	}
}

func commandVersusTorch(w workload.Workload) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		c := comparison{work: fmt.Sprintf("The command, with reading, %s rows", count(h.rows)), against: "PyTorch, without reading"}
		ours, err := h.command(w, h.rows)
		theirs, theirErr := h.scriptOn(h.torch, "influence.py", w, h.rows, eigenvalue, largestSI)
		return c.of(ours, theirs), cmp.Or(err, theirErr, agree(ours, theirs))
	}
}

// commandVersusR runs a workload on a tenth of the rows, against its fit by an R package.
func commandVersusR(w workload.Workload, pkg, against string, answers ...answer) func(*harness) (comparison, error) {
	return func(h *harness) (comparison, error) {
		rows := h.rows / 10
		c := comparison{work: fmt.Sprintf("The command, with reading, %s rows", count(rows)), against: against}
		ours, err := h.command(w, rows)
		theirs, theirErr := h.scriptOn(h.packages[pkg], "fit.R", w, rows, answers...)
		return c.of(ours, theirs), cmp.Or(err, theirErr, agree(ours, theirs))
	}
}

const stacklossRows = 21

func factorVersusLm(h *harness) (comparison, error) {
	w, rows := workload.Factor, h.rows/10
	c := comparison{work: fmt.Sprintf("Analyze in memory, %s levels on %s rows", count(workload.Levels(rows)), count(rows)), against: "R's lm alone"}
	ours, err := h.best(h.analysis(w, w.Data(rows)))
	theirs, theirErr := h.scriptOn(h.r, "fit.R", w, rows, logLik)
	return c.of(ours[0], theirs), cmp.Or(err, theirErr, agree(ours[0], theirs))
}

func calibrateVersusR(h *harness) (comparison, error) {
	const replicates = 999
	c := comparison{work: fmt.Sprint(replicates, " replicates of stackloss"), against: "R, lm.fit and formulas by hand"}
	w, data := workload.Stackloss, workload.Stackloss.Data(stacklossRows)
	var r *autoinfl.Result
	ours, err := h.best(warm(func() (err error) {
		r, err = w.Analyze(h.ctx, data, autoinfl.Calibrate(replicates, 1))
		return err
	}))
	if err != nil {
		return c, err
	}
	ours[0].answers = answersOf(r)
	theirs, err := h.script(h.r, "calibrate.R", []string{strconv.Itoa(replicates)}, largestSI, pValue, pAdjusted)
	return c.of(ours[0], theirs), cmp.Or(err, agree(ours[0], theirs))
}
