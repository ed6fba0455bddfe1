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

// ratio words the quotient of a comparison's figures.
type ratio func(ours, peer float64) string

func asFast(ours, peer float64) string { return digits(peer/ours) + "× as fast" }
func asMuch(ours, peer float64) string { return digits(ours/peer) + "× as much" }

const none = "–"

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
	var outcome string
	switch {
	case failure != nil:
		outcome = "**failed**"
	case c.ours == 0 || c.peer == 0:
		outcome = "not measured"
	default:
		outcome = l.ratio(c.ours, c.peer)
	}
	fmt.Fprintf(w, "| `%s` %s | %s | %s (%s) | %s |\n", l.name, c.work, c.figure(c.ours), c.figure(c.peer), c.against, outcome)
}

func (h *harness) writeHeading(w io.Writer) {
	machine := []string{processor(), fmt.Sprint(runtime.GOMAXPROCS(0), " cores"), kernel.Name() + " kernels", runtime.Version()}
	peers := []peer{h.torch, h.r}
	for _, name := range rPackages {
		peers = append(peers, h.packages[name])
	}
	for _, p := range peers {
		if p.installed() {
			machine = append(machine, p.version)
		}
	}
	fmt.Fprintf(w, "%s.\nEach figure is the best of %d runs, or of as many as fit in %.0f s.\n", strings.Join(machine, ", "), h.runs, patience.Seconds())
	fmt.Fprintln(w, "\n| Work | autoinfl | Against | Ratio |\n|---|--:|---|--:|")
}

func processor() string {
	platform := runtime.GOOS + "/" + runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if name := regexp.MustCompile(`model name\s*: (.*\S)`).FindSubmatch(info); name != nil {
		return fmt.Sprintf("%s (%s)", name[1], platform)
	}
	return platform
}
