// Package blocks holds tensors and symmetric matrices over the p components of ω in O(p) space.
//
// Units are independent, so an entry that joins the local components of two units is zero in G, T and
// Γ, and of low rank in H.
package blocks

// Layout says which components of ω belong to which unit. The shared components come last.
type Layout struct {
	Units  int
	Local  int // components of each unit, unless they differ
	Shared int

	starts  []int    // if they differ: where each unit's components start in order
	order   []int    // the components, unit by unit; nil if that is their own order
	offsets [4][]int // by rank: where each unit's entries start
}

// Even returns the layout of units that have equally many components. With none, all units act as one.
func Even(units, local, shared int) *Layout {
	if local == 0 {
		units = 1
	}
	return &Layout{Units: units, Local: local, Shared: shared}
}

// Ragged returns the layout in which unit u has the components order[starts[u]:starts[u+1]]. A nil
// order stands for 0, 1, 2…
func Ragged(starts, order []int, shared int) *Layout {
	l := &Layout{Units: len(starts) - 1, Shared: shared, starts: starts, order: order}
	for rank := 1; rank <= 3; rank++ {
		l.offsets[rank] = make([]int, len(starts))
		for u := range l.Units {
			l.offsets[rank][u+1] = l.offsets[rank][u] + power(l.Dim(u), rank)
		}
	}
	return l
}

func power(n, rank int) int {
	switch rank {
	case 1:
		return n
	case 2:
		return n * n
	}
	return n * n * n
}

// Locals returns the number of local components of all units together.
func (l *Layout) Locals() int {
	if l.starts != nil {
		return l.starts[l.Units]
	}
	return l.Units * l.Local
}

// Size returns p.
func (l *Layout) Size() int { return l.Locals() + l.Shared }

// Scalar reports whether each unit has one component and none is shared.
func (l *Layout) Scalar() bool { return l.Local == 1 && l.Shared == 0 }

// Coupled reports whether there are both local and shared components.
func (l *Layout) Coupled() bool { return l.Shared > 0 && l.Locals() > 0 }

// Dim returns how many components a unit depends on: its own and the shared.
func (l *Layout) Dim(unit int) int {
	if l.starts != nil {
		return l.starts[unit+1] - l.starts[unit] + l.Shared
	}
	return l.Local + l.Shared
}

// Components returns the components that a unit depends on, in the space of buffer.
func (l *Layout) Components(unit int, buffer []int) []int {
	buffer = buffer[:0]
	start := unit * l.Local
	if l.starts != nil {
		start = l.starts[unit]
	}
	for i := start; i < start+l.Dim(unit)-l.Shared; i++ {
		if l.order != nil {
			buffer = append(buffer, l.order[i])
		} else {
			buffer = append(buffer, i)
		}
	}
	for i := range l.Shared {
		buffer = append(buffer, l.Locals()+i)
	}
	return buffer
}

func (l *Layout) offset(unit, rank int) int {
	if l.starts != nil {
		return l.offsets[rank][unit]
	}
	return unit * power(l.Local+l.Shared, rank)
}

// Entries returns how many numbers a tensor of this rank holds.
func (l *Layout) Entries(rank int) int { return l.offset(l.Units, rank) }

// uncoupled returns the layout that has the same local components and the shared ones as a last unit.
func (l *Layout) uncoupled() *Layout {
	starts := make([]int, l.Units+2)
	var order, buffer []int
	for u := range l.Units {
		buffer = l.Components(u, buffer)
		order = append(order, buffer[:len(buffer)-l.Shared]...)
		starts[u+1] = len(order)
	}
	starts[l.Units+1] = l.Size()
	return Ragged(starts, append(order, buffer[len(buffer)-l.Shared:]...), 0)
}
