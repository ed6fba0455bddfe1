package simulation

import (
	"regexp"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/symbolic/scan"
	"github.com/autoinfl/autoinfl/model"
)

// response relates what Fitted.Simulate returns to the table.
type response struct {
	names   []string // of its first dimensions, such as log(y), or time and status
	columns []responseColumn
	plain   bool // each dimension is a column as it stands
}

// responseColumn is a column that the response is made of. If the data lack it, it is filled with
// placeholders, so that the true model can be set up.
type responseColumn struct {
	name         string
	placeholders [2]float64
}

func (r response) hasColumn(name string) bool {
	return slices.ContainsFunc(r.columns, func(c responseColumn) bool { return c.name == name })
}

func responseOf(m model.Model) response {
	r := response{plain: true}
	switch m := m.(type) {
	case model.Regression:
		r.plain = m.Family.Categories.LogChances == nil // categories are drawn as codes
		r.read(leftSide(m.Formula), m.Family.Support)
	case model.Clustered:
		r.read(leftSide(m.Formula), model.Real)
	case model.Density:
		for _, part := range m.Responses {
			if strings.HasPrefix(part.Name, "Surv(") {
				r.read(part.Name, part.Support)
			} else {
				r.read(scan.Quote(part.Name), part.Support)
			}
		}
	}
	return r
}

func leftSide(formula string) string {
	scanner := scan.New(formula)
	for !scanner.Peek().Is("~") && scanner.Peek().Kind != scan.End {
		scanner.Next()
	}
	return strings.TrimSpace(formula[:scanner.Peek().Start])
}

var (
	namedArgument = regexp.MustCompile(`^\w+\s*=[^=]`)
	intervalType  = regexp.MustCompile(`["']interval2?["']`)
)

func (r *response) read(text string, support model.Support) {
	values := [2]float64{0.25, 0.75}
	if support == model.Count || support == model.Binary {
		values = [2]float64{0, 1}
	}
	scanner := scan.New(text)
	function := scanner.Next().Text
	if !scanner.Peek().Is("(") || function != "Surv" && function != "cbind" {
		r.addDimension(text, values)
		return
	}
	r.plain = false
	arguments, _ := callArguments(scanner, text)
	positional := slices.DeleteFunc(slices.Clone(arguments), namedArgument.MatchString)
	switch last := len(positional) - 1; {
	case last < 1 || intervalType.MatchString(text): // the dimensions are not the arguments
		for _, argument := range positional {
			r.addColumns(argument, values)
		}
	case function == "cbind": // the trials stay as they are
		r.addDimension(positional[0], values)
	default:
		r.addDimension(positional[last-1], values)
		r.addDimension(positional[last], [2]float64{1, 1}) // no row is censored
	}
}

func (r *response) addDimension(text string, placeholders [2]float64) {
	r.addColumns(text, placeholders)
	if first := scan.New(text).Next(); first.Stop == len(text) {
		r.names = append(r.names, first.Text) // without backquotes
		return
	}
	r.names, r.plain = append(r.names, text), false
}

func (r *response) addColumns(text string, placeholders [2]float64) {
	for _, name := range words(text) {
		r.columns = append(r.columns, responseColumn{name, placeholders})
	}
}
