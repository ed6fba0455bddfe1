package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// comparison is what one line measured. A figure that could not be taken is 0.
type comparison struct {
	work       string
	ours, peer float64
	against    string // what the peer's figure is of
	bytes      bool   // the figures are bytes, not seconds
}

// target bounds a ratio. A bound of 0 only reports it.
type target struct {
	bound  float64
	atMost bool
}

// faster wants the peer's figure to be at least this many times ours.
func faster(bound float64) target { return target{bound: bound} }

// within wants our figure to be at most this many times the peer's.
func within(bound float64) target { return target{bound: bound, atMost: true} }

const none = "–"

func (t target) String() string {
	switch {
	case t.bound == 0:
		return none
	case t.atMost:
		return fmt.Sprint("≤ ", t.bound)
	}
	return fmt.Sprint("≥ ", t.bound)
}

func (t target) judge(c comparison) (ratio, result string) {
	if c.ours == 0 || c.peer == 0 {
		return none, "not measured"
	}
	ratio, met := digits(c.peer/c.ours)+"× as fast", c.peer >= t.bound*c.ours
	if t.atMost {
		ratio, met = digits(c.ours/c.peer)+"× as much", c.ours <= t.bound*c.peer
	}
	switch {
	case t.bound == 0:
		return ratio, none
	case met:
		return ratio, "met"
	}
	return ratio, "**missed**"
}

// digits keeps three significant digits, or all those before the point.
func digits(x float64) string {
	if x >= 100 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// count groups digits in threes.
func count(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
}

func (c comparison) figure(x float64) string {
	switch {
	case x == 0:
		return none
	case c.bytes:
		return digits(x/1e6) + " MB"
	case x >= 1:
		return digits(x) + " s"
	case x >= 1e-3:
		return digits(x*1e3) + " ms"
	}
	return digits(x*1e6) + " µs"
}

func writeRow(w io.Writer, l line, c comparison, failure error) {
	ratio, result := l.target.judge(c)
	if failure != nil {
		ratio, result = none, "**failed**"
	}
	fmt.Fprintf(w, "| `%s` %s | %s | %s (%s) | %s | %s | %s |\n", l.name, c.work, c.figure(c.ours), c.figure(c.peer), c.against, ratio, l.target, result)
}

func (h *harness) writeHeading(w io.Writer) {
	machine := []string{processor(), fmt.Sprint(runtime.GOMAXPROCS(0), " cores"), kernel.Name() + " kernels", runtime.Version()}
	for _, p := range []peer{h.torch, h.r, h.lme4} {
		if p.installed() {
			machine = append(machine, p.version)
		}
	}
	fmt.Fprintf(w, "%s.\nEach figure is the best of %d runs, or of as many as begin within %.0f s.\n", strings.Join(machine, ", "), h.runs, patience.Seconds())
	if h.rows != fullRows {
		fmt.Fprintf(w, "The targets are meant for -rows %d.\n", fullRows)
	}
	fmt.Fprintln(w, "\n| Work | Ours | Peer | Ratio | Target | Result |\n|---|--:|---|--:|--:|---|")
}

func processor() string {
	platform := runtime.GOOS + "/" + runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if name := regexp.MustCompile(`model name\s*: (.*\S)`).FindSubmatch(info); name != nil {
		return fmt.Sprintf("%s (%s)", name[1], platform)
	}
	return platform
}
