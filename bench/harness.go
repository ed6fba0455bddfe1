package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/bench/internal/workload"
	"github.com/autoinfl/autoinfl/table"
)

// harness holds what the lines share.
type harness struct {
	options
	ctx               context.Context
	programs, scripts string // directories
	torch, r          peer
	packages          map[string]peer   // R with each of rPackages
	samples           map[string]sample // of the programs that have been run, by command line
}

// newHarness builds the command into the directory programs, and looks for the peers.
func newHarness(ctx context.Context, o options, programs string) (*harness, error) {
	h := &harness{options: o, ctx: ctx, programs: programs, samples: map[string]sample{}}
	tags := ""
	if pureGo() {
		tags = "purego"
	}
	if _, err := h.output("go", "build", "-tags="+tags, "-o", programs, module+"/cmd/autoinfl", module+"/bench/internal/launch"); err != nil {
		return nil, err
	}
	dir, err := h.output("go", "list", "-f", "{{.Dir}}", module+"/bench")
	if err != nil {
		return nil, err
	}
	if h.scripts = filepath.Join(dir, "peers"); o.peers {
		h.findPeers()
	}
	return h, nil
}

func (h *harness) output(program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	command := exec.CommandContext(h.ctx, program, args...)
	command.Stderr = &complaint
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, bytes.TrimSpace(complaint.Bytes()))
	}
	return strings.TrimSpace(string(output)), nil
}

// launch runs a program once, and measures it from start to exit.
func (h *harness) launch(args ...string) (s sample, output string, err error) {
	if output, err = h.output(filepath.Join(h.programs, "launch"), args...); err != nil {
		return s, "", err
	}
	usage, output, _ := strings.Cut(output, "\n")
	_, err = fmt.Sscan(usage, &s.seconds, &s.bytes)
	return s, output, err
}

// remembered is best for a program, which several lines may need but which is measured only once.
func (h *harness) remembered(args []string, t trial) (sample, error) {
	key := strings.Join(args, "\x00")
	if s, ok := h.samples[key]; ok {
		return s, nil
	}
	samples, err := h.best(t)
	if err == nil {
		h.samples[key] = samples[0]
	}
	return samples[0], err
}

// command measures autoinfl analyze on a workload's file.
func (h *harness) command(w workload.Workload, rows int) (sample, error) {
	path, err := w.File(h.data, rows)
	if err != nil {
		return sample{}, err
	}
	args := append([]string{filepath.Join(h.programs, "autoinfl"), "analyze", path, "--top", "10", "--format", "json"}, w.Flags...)
	return h.remembered(args, func() (sample, error) {
		s, output, err := h.launch(args...)
		if err != nil {
			return s, err
		}
		var result struct {
			N           int
			LogLik      float64
			Theta       map[string]float64
			Eigenvalues []float64
			Components  struct{ SI []float64 }
		}
		if err := json.Unmarshal([]byte(output), &result); err != nil {
			return s, err
		}
		if result.N != rows || len(result.Eigenvalues) == 0 || len(result.Components.SI) == 0 {
			return s, fmt.Errorf("the command did not measure all %d rows of %s", rows, path)
		}
		s.answers = map[answer]float64{logLik: result.LogLik, eigenvalue: result.Eigenvalues[0], largestSI: result.Components.SI[0]}
		for name, value := range result.Theta {
			s.answers[laplaceEstimate(name)] = value
		}
		return s, nil
	})
}

// analysis returns a trial of the library on data in memory.
func (h *harness) analysis(w workload.Workload, data *table.Table) trial {
	return func() (sample, error) {
		var r *autoinfl.Result
		s, err := cold(func() (err error) {
			r, err = w.Analyze(h.ctx, data)
			return err
		})()
		if err == nil {
			s.answers = answersOf(r)
		}
		return s, err
	}
}
