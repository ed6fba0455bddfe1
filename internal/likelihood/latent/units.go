package latent

import (
	"fmt"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// units says which rows and which components of ω belong together.
type units struct {
	design *predictor.Design
	groups *likelihood.Grouping // its labels are empty if each row is a unit
	omegas likelihood.Omegas
	perRow bool
	layout *blocks.Layout
	pieces []piece
}

// piece is a run of units that one goroutine takes at a time, and their rows.
type piece struct {
	first, last int // the units, without last
	lo, hi      int // the rows, without hi
}

func newUnits(design *predictor.Design, groups *likelihood.Grouping, omegas likelihood.Omegas, perRow bool, dim int) (*units, error) {
	u := &units{design: design, groups: groups, omegas: omegas, perRow: perRow && groups != nil && len(omegas.Local) > 0}
	if groups == nil {
		u.groups = &likelihood.Grouping{Starts: make([]int, design.Rows()+1), Labels: make([]string, design.Rows())}
		for row := range u.groups.Starts {
			u.groups.Starts[row] = row
		}
	}
	if u.perRow {
		if err := groups.Within(limit.DenseCluster); err != nil {
			return nil, err
		}
	}
	u.layout = u.groups.Layout(omegas, u.perRow)
	size := 512
	if dim > 1 {
		size = 64 // a row has many more nodes
	}
	u.pieces = u.cut(size)
	return u, nil
}

// cut returns pieces of at least this many rows, but for the last.
func (u *units) cut(size int) []piece {
	var pieces []piece
	starts, first := u.groups.Starts, 0
	for last := 1; last <= u.count(); last++ {
		if starts[last]-starts[first] >= size || last == u.count() {
			pieces = append(pieces, piece{first, last, starts[first], starts[last]})
			first = last
		}
	}
	return pieces
}

func (u *units) count() int { return u.groups.Count() }

func (u *units) rows(unit int) (lo, hi int) { return u.groups.Starts[unit], u.groups.Starts[unit+1] }

// Layout implements [likelihood.Criterion].
func (u *units) Layout() *blocks.Layout { return u.layout }

// Null implements [likelihood.Criterion].
func (u *units) Null() []float64 {
	return u.omegas.Null(u.layout.Locals() / max(len(u.omegas.Local), 1))
}

// locals returns how many components of ω are a unit's own.
func (u *units) locals(unit int) int {
	if lo, hi := u.rows(unit); u.perRow {
		return (hi - lo) * len(u.omegas.Local)
	}
	return len(u.omegas.Local)
}

// component returns where a name of ω, as one row sees it, stands in its unit's block.
// A block has the local components first, row after row if rows have their own, and then the shared ones.
func (u *units) component(unit, row, name int) int {
	r := len(u.omegas.Local)
	switch {
	case name >= r:
		return u.locals(unit) + name - r
	case u.perRow:
		return (row-u.groups.Starts[unit])*r + name
	}
	return name
}

func (u *units) inputs(at *likelihood.State, moved bool) *predictor.Inputs {
	in := &predictor.Inputs{Theta: at.Theta, Lambda: at.Lambda, Y: at.Y}
	if !moved {
		return in
	}
	omega := at.Omega
	if omega == nil {
		omega = u.Null()
	}
	in.Shared = omega[u.layout.Locals():]
	in.Local = u.groups.Spread(omega, len(u.omegas.Local), u.perRow)
	return in
}

// fix cuts expressions, at ω⁰ unless ω is moved.
func (u *units) fix(moved bool, roots ...expr.Expr) ([]expr.Expr, error) {
	if !moved {
		roots = u.omegas.AtNull(roots...)
	}
	return u.design.Cut(roots...)
}

// constant returns an error if an expression can differ between the rows of a unit.
func (u *units) constant(what string, e expr.Expr) error {
	if u.count() == u.design.Rows() {
		return nil
	}
	if u.perRow && graph.Uses(u.omegas.Names()[:len(u.omegas.Local)], e) {
		return fmt.Errorf("%s depends on an ω for each row, which varies within a cluster", what)
	}
	for _, name := range predictor.Columns(e) {
		values, err := u.design.Values(name)
		if err != nil {
			return err
		}
		if unit := u.groups.Varying(values); unit >= 0 {
			return fmt.Errorf("%s depends on column %q, which varies within %s", what, name, u.describe(unit))
		}
	}
	return nil
}

func (u *units) describe(unit int) string {
	if label := u.groups.Labels[unit]; label != "" {
		return fmt.Sprintf("cluster %q", label)
	}
	return u.design.Describe(u.groups.Starts[unit], nil)
}

func (u *units) notFinite(unit int, cause string) error {
	return &likelihood.NotFinite{Cause: cause + " in " + u.describe(unit)}
}
