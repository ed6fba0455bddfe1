package conformance

import (
	"fmt"
	"strings"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/predictor"
)

// Columns is data for a test: at least one named column. It implements [predictor.Data].
type Columns map[string][]float64

// Rows returns the length of the columns.
func (c Columns) Rows() int {
	for _, values := range c {
		return len(values)
	}
	return 0
}

// Values returns a column.
func (c Columns) Values(column string) ([]float64, error) {
	if values, ok := c[column]; ok {
		return values, nil
	}
	return nil, fmt.Errorf("there is no column %q", column)
}

// Describe names a row, counting from 1.
func (Columns) Describe(row int, _ []string) string { return fmt.Sprintf("row %d", row+1) }

// Pick returns these rows.
func (c Columns) Pick(keep func(row int) bool) Columns {
	picked := Columns{}
	for name, values := range c {
		for row, value := range values {
			if keep(row) {
				picked[name] = append(picked[name], value)
			}
		}
	}
	return picked
}

// Parse reads an expression in which b0, b1… are θ, w0… the local ω, s0… the shared ω, y0… the response
// and z0… the latent variables. Other names are columns. It panics on bad syntax.
func Parse(text string) expr.Expr {
	kinds := map[byte]func(int) string{
		'b': predictor.Theta, 'w': predictor.Local, 's': predictor.Shared, 'y': predictor.Response, 'z': predictor.Latent,
	}
	e, renamed := expr.MustParse(text), map[string]expr.Expr{}
	for _, name := range e.Vars() {
		kind := kinds[name[0]]
		if kind != nil && len(name) == 2 && strings.Contains("0123456789", name[1:]) {
			renamed[name] = expr.Var(kind(int(name[1] - '0')))
		}
	}
	return e.Subst(renamed)
}
