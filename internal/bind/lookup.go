package bind

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// spellings are ever looser ways to compare names. They allow for the backquotes and spaces that R puts
// in a coefficient's name.
var spellings = []func(a, b string) bool{
	func(a, b string) bool { return a == b },
	func(a, b string) bool { return without(a, "`") == without(b, "`") },
	func(a, b string) bool { return without(without(a, "`"), " ") == without(without(b, "`"), " ") },
}

func without(text, unwanted string) string { return strings.ReplaceAll(text, unwanted, "") }

// closest returns the candidates that match a name under the first comparison that any does.
func closest(name string, candidates []string, comparisons []func(candidate, name string) bool) (found []string) {
	for _, same := range comparisons {
		for _, candidate := range candidates {
			if same(candidate, name) {
				found = append(found, candidate)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

func ambiguous(name string, meanings []string) error {
	for i, meaning := range meanings {
		meanings[i] = strconv.Quote(meaning)
	}
	return fmt.Errorf("%q could be any of %s; write it exactly", name, list(meanings))
}

func (m *Model) parameterNames() []string {
	names := make([]string, len(m.Parameters))
	for j, p := range m.Parameters {
		names[j] = p.Name
	}
	return names
}

func (m *Model) termLabels() (labels []string) {
	for _, p := range m.Parameters {
		if p.Term != "" {
			labels = append(labels, p.Term)
		}
	}
	return slices.Compact(labels)
}

// Lookup returns the index of a parameter.
func (m *Model) Lookup(name string) (int, error) {
	names := m.parameterNames()
	found := closest(name, names, spellings)
	if len(found) == 1 {
		return m.index(found[0]), nil
	} else if found != nil {
		return 0, ambiguous(name, found)
	}
	hint := suggest.Hint(name, names)
	if hint == "" {
		hint = "; the parameters are " + list(names)
	}
	return 0, fmt.Errorf("there is no parameter %q%s", name, hint)
}

// Select returns the parameters that the names stand for. Each is a parameter, else a term of the
// formula, else one of the groups "coef" and "variance".
func (m *Model) Select(names []string) (chosen []int, err error) {
	for _, name := range names {
		belongs, err := m.selector(name)
		if err != nil {
			return nil, err
		}
		before := len(chosen)
		for j, p := range m.Parameters {
			if belongs(p) {
				chosen = append(chosen, j)
			}
		}
		if len(chosen) == before {
			return nil, fmt.Errorf("this model has no %q parameters", name)
		}
	}
	return chosen, nil
}

func (m *Model) selector(name string) (func(Parameter) bool, error) {
	j, err := m.Lookup(name)
	if err == nil {
		return func(p Parameter) bool { return p.Name == m.Parameters[j].Name }, nil
	}
	terms := closest(name, m.termLabels(), append(slices.Clip(spellings), formula.SameTerm))
	switch {
	case len(terms) == 1:
		return func(p Parameter) bool { return p.Term == terms[0] }, nil
	case terms != nil:
		return nil, ambiguous(name, terms)
	case name != "coef" && name != "variance":
		return nil, err
	case m.density != nil:
		return nil, fmt.Errorf("a typed density does not say which parameters are %q; name them", name)
	}
	return func(p Parameter) bool { return p.Variance == (name == "variance") }, nil
}
