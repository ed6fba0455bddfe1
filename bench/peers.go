package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/bench/internal/workload"
)

// peer is an interpreter that has the packages needed. The zero value is one that is not installed.
type peer struct {
	program, version string
}

func (p peer) installed() bool { return p.program != "" }

var rPackages = []string{"lme4", "survival", "pscl", "glmmTMB"}

func (h *harness) findPeers() {
	find := func(programs []string, args ...string) peer {
		for _, program := range programs {
			if version, err := h.output(program, args...); err == nil {
				return peer{program, version}
			}
		}
		return peer{}
	}
	pythons := []string{"python3", "/usr/bin/python3"} // a distribution's packages serve only its own Python
	if h.python != "" {
		pythons = []string{h.python}
	}
	h.torch = find(pythons, "-c", "import pandas, torch; print('PyTorch', torch.__version__)")
	h.r = find([]string{"Rscript"}, "-e", "cat('R', format(getRversion()))")
	h.packages = map[string]peer{}
	for _, name := range rPackages {
		h.packages[name] = find([]string{"Rscript"}, "-e", fmt.Sprintf("cat('%[1]s', format(packageVersion('%[1]s')))", name))
	}
}

// script measures one of the scripts in peers, which prints its own seconds and then these answers.
// The sample is empty if the peer is not installed.
func (h *harness) script(p peer, name string, args []string, answers ...answer) (sample, error) {
	if !p.installed() {
		return sample{}, nil
	}
	args = append([]string{filepath.Join(h.scripts, name)}, args...)
	return h.remembered(args, func() (sample, error) {
		output, err := h.output(p.program, args...)
		if err != nil {
			return sample{}, err
		}
		return parseSample(output, answers)
	})
}

// scriptOn is script for one that takes a workload's name and file.
func (h *harness) scriptOn(p peer, name string, w workload.Workload, rows int, answers ...answer) (sample, error) {
	if !p.installed() {
		return sample{}, nil
	}
	path, err := w.File(h.data, rows)
	if err != nil {
		return sample{}, err
	}
	return h.script(p, name, []string{w.Name, path}, answers...)
}

func parseSample(output string, answers []answer) (s sample, err error) {
	fields := strings.Fields(output)
	if len(fields) != 1+len(answers) {
		return s, fmt.Errorf("the peer printed %q, not %d numbers", output, 1+len(answers))
	}
	s.answers = map[answer]float64{}
	for k, a := range answers {
		if s.answers[a], err = strconv.ParseFloat(fields[1+k], 64); err != nil {
			return s, err
		}
	}
	s.seconds, err = strconv.ParseFloat(fields[0], 64)
	return s, err
}
