package tape

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/symbolic/op"
)

// A branch is one side of an ifelse. An operation without a kernel is slow, so if it is used only under
// a branch, it passes over the rows that take the other. A censored row's tail is the usual case.
type branch struct {
	condition int // a value, and then its register
	taken     bool
}

// branches returns, for each value, the branches under which all its uses lie.
func (c *compiler) branches(results []int) [][]branch {
	under, used := make([][]branch, len(c.values)), make([]bool, len(c.values))
	use := func(id int, within []branch) {
		if used[id] {
			within = slices.DeleteFunc(slices.Clone(under[id]), func(b branch) bool { return !slices.Contains(within, b) })
		}
		under[id], used[id] = within, true
	}
	for _, id := range results {
		use(id, nil)
	}
	for id, v := range slices.Backward(c.values) {
		if v.row == nil || !used[id] {
			continue
		}
		for k, arg := range v.args[:v.row.Arity()] {
			within := under[id]
			if v.row.Name == op.IfElse && k > 0 {
				within = append(slices.Clip(within), branch{v.args[0], k == 1})
			}
			use(arg, within)
		}
	}
	return under
}

// confine gives an instruction those of its branches whose conditions are computed before it.
func (c *compiler) confine(in *instruction, under []branch, uses []int) {
	for _, b := range under {
		if b.condition < in.dst {
			in.under = append(in.under, b)
			uses[b.condition]++
		}
	}
}

// needs reports whether a row takes all the branches of an instruction.
func (r *Runner) needs(in *instruction, row int) bool {
	for _, b := range in.under {
		if (r.registers[b.condition][row] != 0) != b.taken {
			return false
		}
	}
	return true
}
