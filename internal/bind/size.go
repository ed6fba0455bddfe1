package bind

import (
	"fmt"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// checkPlanned refuses, before any work, a planned scheme that is too large for q parameters.
func (m *Model) checkPlanned(q int) error {
	for _, s := range m.planned {
		if err := m.checkSize(s, q); err != nil {
			return fmt.Errorf("the scheme %s: %w", s.Name, err)
		}
	}
	return nil
}

// checkSize counts the entries of Δ and of the blocks of G and T from the sizes alone.
func (m *Model) checkSize(s schemes.Scheme, q int) error {
	count := map[model.Scope]int{}
	for _, omega := range s.Omegas {
		count[omega.Scope]++
	}
	local, shared := count[model.PerUnit]+count[model.PerRow], count[model.Shared]
	if local == 0 || m.Groups == nil && local+shared == 1 {
		return nil // Δ is small, or only refers to the design
	}
	p, blocks := m.frame.count*local, 0
	if m.Groups == nil {
		blocks = m.frame.count * (local + shared) * (local + shared) * (local + shared)
	} else {
		p = m.Groups.Count()*count[model.PerUnit] + m.frame.count*count[model.PerRow]
		for u := range m.Groups.Labels {
			dim := (m.Groups.Starts[u+1]-m.Groups.Starts[u])*count[model.PerRow] + count[model.PerUnit] + shared
			blocks += dim * dim
		}
	}
	if err := limit.DenseEntries.Check(max(blocks, (p+shared)*q)); err != nil {
		return fmt.Errorf("with %d components of ω and %d parameters it is %w", p+shared, q, err)
	}
	return nil
}
