package tape

import (
	"maps"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// Some operations give all their derivatives for about the cost of one. The tape computes those once for
// each row, up to the highest orders that it needs, and then picks each from that store.

// pick takes the value whose instruction fills a store, and a position in each row's part of it.
var pick = &op.Row{Name: "pick", Params: "xn"}

// site is such an operation at some arguments, whatever the orders.
type site struct {
	row  *op.Row
	args [op.MaxArgs]expr.Expr
}

type orders [op.MaxArgs]int

// siteOf returns a node's site and orders. The site has no row if the operation is not of this kind.
func siteOf(e expr.Expr) (s site, o orders) {
	row := op.Lookup(e.Op())
	if row == nil || row.Derivatives == nil {
		return s, o
	}
	s.row = row
	for i, arg := range e.Args() {
		if order, _ := arg.Number(); i < row.Fixed {
			o[i] = int(order)
		} else {
			s.args[i] = arg
		}
	}
	return s, o
}

// highestOrders returns the bounds that serve all the nodes of each site. Beyond the orders of an objective's
// Hessian, one box for all would cost more than it saves.
func highestOrders(nodes []expr.Expr) map[site]orders {
	const highestShared = 3
	highest := map[site]orders{}
	for _, e := range nodes {
		s, o := siteOf(e)
		if s.row == nil {
			continue
		}
		for i, known := range highest[s] {
			o[i] = max(o[i], known)
		}
		highest[s] = o
	}
	maps.DeleteFunc(highest, func(_ site, o orders) bool { return slices.Max(o[:]) > highestShared })
	return highest
}

// lowerShared emits a node of a site as a pick, and reports whether it is one.
func (c *compiler) lowerShared(e expr.Expr, args []int) (id int, ok bool) {
	s, own := siteOf(e)
	highest, ok := c.highest[s]
	if !ok || !slices.ContainsFunc(args, func(arg int) bool { return c.vector[arg] }) {
		return 0, false
	}
	position := 0
	for i, order := range highest[:s.row.Fixed] {
		args[i], position = c.number(float64(order)), position*(order+1)+own[i]
	}
	filling := c.emitRow(s.row, args...)
	c.fills[filling] = true
	return c.emitRow(pick, filling, c.number(float64(position))), true
}

// fillStore runs an operation for each row that needs it. Its own register is left alone.
func (r *Runner) fillStore(in *instruction, n int) {
	store := r.stores[in.store][:n]
	for i := range store {
		store[i] = nil
		if r.needs(in, i) {
			store[i] = in.row.Derivatives(r.argsAt(in, i))
		}
	}
}

func (r *Runner) pickFromStore(in *instruction, dst []float64) {
	position := int(r.scalars[in.scalar])
	for i, derivatives := range r.stores[in.store][:len(dst)] {
		dst[i] = math.NaN()
		if derivatives != nil {
			dst[i] = derivatives[position]
		}
	}
}
