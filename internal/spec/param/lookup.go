package param

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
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
	return fmt.Errorf("%q could be any of %s; write it exactly", name, suggest.Few(meanings))
}

// Names returns the name of each parameter.
func (s *Set) Names() []string {
	names := make([]string, len(s.List))
	for j, p := range s.List {
		names[j] = p.Name
	}
	return names
}

func (s *Set) termLabels() (labels []string) {
	for _, p := range s.List {
		if p.Term != "" {
			labels = append(labels, p.Term)
		}
	}
	return slices.Compact(labels)
}

// Lookup returns the index of a parameter.
func (s *Set) Lookup(name string) (int, error) {
	names := s.Names()
	found := closest(name, names, spellings)
	if len(found) == 1 {
		return s.Index(found[0]), nil
	} else if found != nil {
		return 0, ambiguous(name, found)
	}
	hint := suggest.Hint(name, names)
	if hint == "" {
		hint = "; the parameters are " + suggest.Few(names)
	}
	return 0, fmt.Errorf("there is no parameter %q%s", name, hint)
}

// Select returns the parameters that the names stand for. Each is a parameter, else a term of the
// formula, else one of the groups "coef" and "variance".
func (s *Set) Select(names []string) (chosen []int, err error) {
	for _, name := range names {
		belongs, err := s.selector(name)
		if err != nil {
			return nil, err
		}
		before := len(chosen)
		for j, p := range s.List {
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

func (s *Set) selector(name string) (func(Parameter) bool, error) {
	j, err := s.Lookup(name)
	if err == nil {
		return func(p Parameter) bool { return p.Name == s.List[j].Name }, nil
	}
	terms := closest(name, s.termLabels(), append(slices.Clip(spellings), formula.SameTerm))
	switch {
	case len(terms) == 1:
		return func(p Parameter) bool { return p.Term == terms[0] }, nil
	case terms != nil:
		return nil, ambiguous(name, terms)
	case name != "coef" && name != "variance":
		return nil, err
	case s.Unsorted:
		return nil, fmt.Errorf("a typed density does not say which parameters are %q; name them", name)
	}
	return func(p Parameter) bool { return p.Variance == (name == "variance") }, nil
}

// Resolve returns an expression in parameters' names as one in θ. A name that is itself an expression,
// such as log(Rate), needs no backquotes.
func (s *Set) Resolve(e expr.Expr) (expr.Expr, error) {
	var failed error
	resolved := graph.Rewrite([]expr.Expr{e}, func(e expr.Expr, _ func(expr.Expr) expr.Expr) expr.Expr {
		name := e.Name()
		if name == "Intercept" && s.Index(name) < 0 {
			name = "(Intercept)"
		}
		if name == "" {
			const longestName = 12 // nodes
			row := op.Lookup(e.Op())
			if row == nil || row.Binds != 0 || len(graph.Nodes(e)) > longestName {
				return expr.Expr{}
			}
			name = e.String()
		}
		j, err := s.Lookup(name)
		if err == nil {
			return s.List[j].Value
		}
		if e.Name() != "" && failed == nil {
			failed = err
		}
		return expr.Expr{}
	})
	return resolved[0], failed
}
