package perturb

import (
	"fmt"

	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// CheckSize counts the entries of Δ and of the blocks of G and T from the sizes alone.
func CheckSize(s schemes.Scheme, f *frame.Frame, q int) error {
	count := map[model.Scope]int{}
	for _, omega := range s.Omegas {
		count[omega.Scope]++
	}
	local, shared := count[model.PerUnit]+count[model.PerRow], count[model.Shared]
	if local == 0 || f.Groups == nil && local+shared == 1 {
		return nil // Δ is small, or only refers to the design
	}
	p, blocks := f.Rows()*local, 0
	if f.Groups == nil {
		blocks = f.Rows() * (local + shared) * (local + shared) * (local + shared)
	} else {
		p = f.Groups.Count()*count[model.PerUnit] + f.Rows()*count[model.PerRow]
		for u := range f.Groups.Labels {
			dim := (f.Groups.Starts[u+1]-f.Groups.Starts[u])*count[model.PerRow] + count[model.PerUnit] + shared
			blocks += dim * dim
		}
	}
	if err := limit.DenseEntries.Check(max(blocks, (p+shared)*q)); err != nil {
		return fmt.Errorf("with %d components of ω and %d parameters it is %w", p+shared, q, err)
	}
	return nil
}
