package simulation

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"
)

// Setting is a design at one point of its grid.
type Setting struct {
	Design     string
	Grid       []Value
	Replicates int
	// Digest changes with anything in the files that could change a replicate's outcome.
	Digest string

	seed          uint64
	data          data
	truth         truth
	contamination contamination
	analysis      analysis
	measures      []measure
	groups        []law
}

// truth says where the response comes from.
type truth struct {
	place
	source truthSource
	theta  map[string]float64
}

type truthSource int

const (
	givenTheta  truthSource = iota // drawn from the model at the file's θ
	fittedTheta                    // drawn from the model at its estimate for the data
	fromColumns                    // left as the data have it
)

// contamination says which units are planted, and what is done to them once the response is drawn.
type contamination struct {
	place
	count     int
	byCluster bool
	among     []law // all must hold
	changes   []law
}

func readSetting(ctx context.Context, r *reader, design entry, sections map[string]*yaml.Node, files *dataFiles, seed uint64) (*Setting, error) {
	for _, key := range []string{"replicates", "data", "truth", "analyze"} {
		if sections[key] == nil {
			return nil, r.at(design.key).errorf("the design has no %q", key)
		}
	}
	digest := sha256.New()
	r.digest = digest
	s := &Setting{Design: design.name, Grid: r.grid, seed: seed}
	s.Replicates = r.whole(sections["replicates"], 1, mostReplicates)
	digest.Reset() // more replicates leave the earlier ones as they were
	fmt.Fprintln(digest, seed)
	s.data = r.data(ctx, sections["data"], files)
	if r.err != nil {
		return nil, r.err
	}
	s.analysis = r.analysis(sections["analyze"], s.data.names(), files.source.Own)
	s.truth = r.truth(sections["truth"])
	if r.err != nil {
		return nil, r.err
	}
	variables := slices.Concat(s.data.variables(), s.analysis.response.names)
	s.contamination = r.contamination(sections["contamination"], s, variables)
	s.measures = r.measures(sections["measures"])
	for _, e := range r.entries(sections["groups"]) {
		s.groups = append(s.groups, r.law(e.name, e.value, variables))
	}
	s.Digest = hex.EncodeToString(digest.Sum(nil)[:12])
	return s, r.err
}

func (r *reader) truth(n *yaml.Node) truth {
	t := truth{place: r.at(n), theta: map[string]float64{}}
	if n.Kind == yaml.MappingNode {
		for _, e := range r.entries(n) {
			t.theta[e.name] = r.number(e.value)
		}
		return t
	}
	switch word := r.text(n); word {
	case "fitted":
		t.source = fittedTheta
	case "columns":
		t.source = fromColumns
	default:
		r.fail(n, `the truth is a value for each parameter, or "fitted", or "columns", not %q`, word)
	}
	return t
}

func (r *reader) contamination(n *yaml.Node, s *Setting, variables []string) contamination {
	if n == nil {
		return contamination{}
	}
	keys := r.section(n, "rows", "clusters", "among", "change")
	c := contamination{place: r.at(n), byCluster: keys["clusters"] != nil}
	if c.byCluster == (keys["rows"] != nil) {
		r.fail(n, `give either "rows" or "clusters": how many are planted`)
	} else if c.byCluster && s.data.cluster == "" {
		r.fail(keys["clusters"], `planting clusters needs "clusters" or "cluster" under "data"`)
	}
	c.count = r.whole(keys["rows"], 0, mostRows) + r.whole(keys["clusters"], 0, mostRows)
	for _, item := range r.items(keys["among"]) {
		c.among = append(c.among, r.law("among", item, s.data.beforePlanting()))
	}
	for _, e := range r.entries(keys["change"]) {
		drawn := s.truth.source != fromColumns
		switch response := s.analysis.response; {
		case drawn && slices.Contains(response.names, e.name):
		case drawn && response.hasColumn(e.name):
			r.fail(e.key, `%q cannot be changed, as the response is drawn as %q; change that, or use "truth: columns"`, e.name, response.names)
		default:
			r.known(e.key, e.name, s.data.numeric())
		}
		c.changes = append(c.changes, r.law(e.name, e.value, variables))
	}
	if len(c.changes) == 0 && !slices.ContainsFunc(s.data.columns, column.usesPlanted) {
		r.fail(n, `nothing is done to the planted units: give "change", or use "planted" in a column`)
	}
	return c
}

// Line names one line of a setting's results under any of its schemes.
type Line struct {
	Measure, Group string
}

// Lines returns, for each measure, the line of all units and then those of the groups.
func (s *Setting) Lines() (lines []Line) {
	for _, m := range s.measures {
		lines = append(lines, Line{Measure: m.name})
		for _, group := range s.groups {
			lines = append(lines, Line{m.name, group.name})
		}
	}
	return lines
}

// Schemes returns the names of the schemes.
func (s *Setting) Schemes() (names []string) {
	for _, scheme := range s.analysis.request.Schemes {
		names = append(names, scheme.Name)
	}
	return names
}
