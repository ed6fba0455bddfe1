package formula

import (
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
)

// label returns a term's name, as in R's term.labels.
func (t *terms) label(of term) string {
	var names []string
	for _, i := range of.members() {
		names = append(names, t.variables[i].Name)
	}
	return strings.Join(names, ":")
}

// SameTerm reports whether a name stands for the term with this label, whatever the order of its
// variables and with or without factor() around them.
func SameTerm(label, name string) bool {
	variables := variablesOf(label)
	return name != "" && (slices.Equal(variables, variablesOf(name)) || slices.Equal(variables, []string{quote(name)}))
}

// variablesOf returns the sorted variables of a product. Text that is no product is a column's name.
func variablesOf(text string) []string {
	p := parser{scan.New(text)}
	product := p.infix(bindsComparison)
	if p.Finish() != nil {
		return []string{"`" + text + "`"}
	}
	return slices.Sorted(slices.Values(product.crossed()))
}

func (s *syntax) crossed() []string {
	switch {
	case s.token.Is(":"):
		return append(s.args[0].crossed(), s.args[1].crossed()...)
	case s.isFactor():
		return []string{s.args[0].String()}
	}
	return []string{s.String()}
}
