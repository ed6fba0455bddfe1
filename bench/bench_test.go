package main

import (
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/bench/internal/workload"
	"github.com/autoinfl/autoinfl/table/load"
)

func TestEveryLineRunsAndADisagreementFails(t *testing.T) {
	// The command on the file must agree with the library in memory, and not with another model.
	commandVersusLibrary := func(command, library workload.Workload) func(*harness) (comparison, error) {
		return func(h *harness) (comparison, error) {
			return h.race(comparison{}, func() (sample, error) { return h.command(command, h.rows) }, h.analysis(library, library.Data(h.rows)))
		}
	}
	all := []line{{"wrong", asFast, commandVersusLibrary(workload.Logistic, workload.Student)}}
	for _, w := range []workload.Workload{workload.Logistic, workload.Student, workload.NegBin, workload.Mixed} {
		all = append(all, line{"same/" + w.Name, asFast, commandVersusLibrary(w, w)})
	}
	all = append(all, lines()...)

	var out strings.Builder
	err := run(t.Context(), &out, options{data: t.TempDir(), rows: fewestRows, runs: 1}, all)
	require.ErrorContains(t, err, "wrong: the ")
	require.Equal(t, 1, strings.Count(out.String(), "**failed**"), err)
	for _, l := range all {
		require.Contains(t, out.String(), "\n| `"+l.name+"` ")
	}
	require.Regexp(t, "`analyze/logistic` .* not measured", out.String())
}

func TestRefusesBadOptions(t *testing.T) {
	for want, o := range map[string]options{
		"-only":         {only: "(", rows: fullRows, runs: 1},
		"no line":       {only: "nothing", rows: fullRows, runs: 1},
		"-rows must be": {rows: 10, runs: 1},
	} {
		require.ErrorContains(t, run(t.Context(), io.Discard, o, lines()), want)
	}
}

func TestRows(t *testing.T) {
	for _, c := range []struct {
		ratio ratio
		comparison
		want string
	}{
		{asFast, comparison{ours: 0.1, peer: 3.9}, "100 ms | 3.9 s (them) | 39× as fast"},
		{asFast, comparison{ours: 2e-5, peer: 4e-4}, "20 µs | 400 µs (them) | 20× as fast"},
		{asMuch, comparison{ours: 150e6, peer: 300e6, bytes: true}, "150 MB | 300 MB (them) | 0.5× as much"},
		{asFast, comparison{ours: 2}, "2 s | – (them) | not measured"},
	} {
		var out strings.Builder
		c.work, c.against = "work", "them"
		writeRow(&out, line{name: "name", ratio: c.ratio}, c.comparison, nil)
		require.Equal(t, "| `name` work | "+c.want+" |\n", out.String())
	}
}

func TestBestKeepsTheLeastOfEachFigure(t *testing.T) {
	runs := []sample{{seconds: 3, bytes: 7}, {seconds: 1, bytes: 9}, {seconds: 2, bytes: 8}}
	h := harness{options: options{runs: len(runs)}}
	best, err := h.best(func() (s sample, _ error) {
		s, runs = runs[0], runs[1:]
		return s, nil
	})
	require.NoError(t, err)
	require.Equal(t, []sample{{seconds: 1, bytes: 7}}, best)
}

func TestASlowTrialRunsOnce(t *testing.T) {
	require.True(t, outOfPatience(patience/2+time.Second, 1))
	require.False(t, outOfPatience(patience/2+time.Second, 3))
}

func TestPeersAnswers(t *testing.T) {
	ours := sample{answers: map[answer]float64{logLik: -1000}}
	for output, agrees := range map[string]bool{"2.5 -1000.000001": true, "2.5 -1000.001": false, "2.5 nan": false, "2.5 -Inf": false} {
		theirs, err := parseSample(output, []answer{logLik})
		require.NoError(t, err)
		require.Equal(t, 2.5, theirs.seconds)
		require.Equal(t, agrees, agree(ours, theirs) == nil, output)
	}
	_, err := parseSample("2.5", []answer{logLik})
	require.ErrorContains(t, err, "not 2 numbers")
	require.ErrorContains(t, logLik.checkAll([]float64{1, math.NaN()}, []float64{1, 1}), "entry 1")
}

func TestFileHoldsTheSameData(t *testing.T) {
	const rows = 500
	path, err := workload.Factor.File(t.TempDir(), rows)
	require.NoError(t, err)
	read, err := load.File(t.Context(), path, load.Options{})
	require.NoError(t, err)
	made := workload.Factor.Data(rows)
	require.Equal(t, made.Names(), read.Names())
	for _, name := range made.Names() {
		want, err := made.Column(name)
		require.NoError(t, err)
		got, err := read.Column(name)
		require.NoError(t, err)
		require.Equal(t, want.Values(), got.Values(), name)
	}
}
