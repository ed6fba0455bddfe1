package simulation

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/request"
	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
	"github.com/autoinfl/autoinfl/schemes"
)

// analysis is what is done to each replicate's data.
type analysis struct {
	place
	request   *request.Request
	calibrate int
	lines     map[string]place // of each flag
	words     []string         // the names in the flags' values; "." stands for every column
	response  response
}

// refusedFlags are flags of analyze that a study cannot honour, with the reason.
var refusedFlags = map[string]string{
	"seed":     "each replicate has its own seed; give the study's at the top of the file",
	"confirm":  "a study makes no use of refits",
	"estimate": `each replicate is fitted; give the true values under "truth"`,
}

// analysis reads a section whose keys are the flags of autoinfl analyze.
func (r *reader) analysis(n *yaml.Node, columns []string, own []schemes.Scheme) analysis {
	a := analysis{place: r.at(n), lines: map[string]place{}}
	var arguments []string
	for _, e := range r.entries(n) {
		a.lines[e.name] = r.at(e.key)
		if reason, refused := refusedFlags[e.name]; refused {
			r.fail(e.key, "%s", reason)
		}
		if e.name == "calibrate" {
			a.calibrate = r.calibration(e.value)
			continue
		}
		for _, value := range r.flagValues(e.value) {
			arguments = append(arguments, "--"+e.name+"="+value)
			a.words = append(a.words, words(value)...)
		}
	}
	if r.err != nil {
		return a
	}
	var err error
	a.request, err = request.Parse(arguments, columns)
	if err != nil {
		r.err = a.locate(err)
		return a
	}
	a.request.Schemes = append(a.request.Schemes, own...)
	for _, scheme := range own {
		fmt.Fprintf(r.digest, "scheme %q", scheme.Name)
	}
	a.response = responseOf(a.request.Model)
	_, weighted := a.lines["weights"] // a binomial proportion is drawn as a count
	_, recoded := a.lines["levels"]
	a.response.plain = a.response.plain && !weighted && !recoded
	return a
}

func (r *reader) calibration(n *yaml.Node) int {
	simulations := r.whole(n, 0, limit.Replicates.Most)
	if simulations > 0 && simulations < 19 {
		r.fail(n, "with fewer than 19 simulations no p-value can be as small as 0.05")
	}
	return simulations
}

// flagValues returns a value for each time that a flag is given. A mapping gives NAME=VALUE for each entry.
func (r *reader) flagValues(n *yaml.Node) (values []string) {
	if n.Kind != yaml.MappingNode {
		return r.texts(n)
	}
	for _, e := range r.entries(n) {
		values = append(values, e.name+"="+r.text(e.value))
	}
	return values
}

// flagName matches a flag in an error: "--scheme", or at the start "the scheme".
var flagName = regexp.MustCompile(`(?:--|^the )([a-z][a-z0-9-]*)`)

// locate puts an error at the line of the first flag that it names, or else at the model's.
func (a *analysis) locate(err error) error {
	for _, match := range flagName.FindAllStringSubmatch(err.Error(), -1) {
		if line, given := a.lines[match[1]]; given {
			return line.errorf("%w", err)
		}
	}
	return cmp.Or(a.lines["model"], a.lines["logpdf"], a.place).errorf("%w", err)
}

func (a *analysis) mentions(column string) bool {
	return slices.Contains(a.words, column) || slices.Contains(a.words, ".")
}

// words returns the names in an expression or a formula, other than those of functions.
func words(text string) (names []string) {
	for scanner := scan.New(text); scanner.Peek().Kind != scan.End; {
		token := scanner.Next()
		if token.Kind == scan.Quoted || token.Kind == scan.Name && !scanner.Peek().Is("(") {
			names = append(names, token.Text)
		}
	}
	return names
}
