package bind

import (
	"slices"
	"sort"
)

// Labels names components.
type Labels interface {
	At(i int) string
}

type labelFunc func(int) string

func (f labelFunc) At(i int) string { return f(i) }

// Unit returns what one local component perturbs.
func (p *Perturbed) Unit() string {
	switch {
	case len(p.Local) == 0:
		return "component"
	case p.PerRow:
		return "row"
	}
	return "cluster"
}

// Owner returns the row, in the order of the file, or the cluster that a local component belongs to.
func (p *Perturbed) Owner(component int) (owner int, local bool) {
	if component >= len(p.Local)*p.Owners() {
		return 0, false
	}
	return component / len(p.Local), true
}

// Owners returns the number of rows or clusters that have local components.
func (p *Perturbed) Owners() int {
	if p.PerRow {
		return p.Of.frame.count
	}
	return p.Of.Groups.Count()
}

// OwnerLabels names those rows or clusters.
func (p *Perturbed) OwnerLabels() Labels {
	if !p.PerRow {
		return labelFunc(func(u int) string { return p.Of.Groups.Labels[u] })
	}
	f := p.Of.frame
	if slices.IsSorted(f.rows) {
		return rowLabels{f.rows, f.ids}
	}
	return rowLabels{slices.Sorted(slices.Values(f.rows)), f.ids}
}

// Labels returns each component's id and, where they apply, its ω's name and its row's cluster.
func (p *Perturbed) Labels() (id, omega, cluster Labels) {
	locals := len(p.Local) * p.Owners()
	name := labelFunc(func(i int) string {
		if i < locals {
			return p.Local[i%len(p.Local)]
		}
		return p.Shared[i-locals]
	})
	ofOwner := func(owners Labels, shared Labels) Labels {
		return labelFunc(func(i int) string {
			if owner, local := p.Owner(i); local {
				return owners.At(owner)
			}
			return shared.At(i)
		})
	}
	if id = p.OwnerLabels(); len(p.w) > 1 || locals == 0 {
		id = ofOwner(id, name)
	}
	if len(p.w) > 1 {
		omega = name
	}
	if g := p.Of.Groups; g != nil && p.PerRow {
		of := p.Of.ClusterOfRows()
		cluster = ofOwner(labelFunc(func(row int) string { return g.Labels[of[row]] }), labelFunc(func(int) string { return "" }))
	}
	return id, omega, cluster
}

// ClusterOfRows returns each row's cluster, in the order of the file.
func (m *Model) ClusterOfRows() []int {
	of := make([]int, m.frame.count)
	for row := range of {
		position := row
		if m.Groups.Order != nil {
			position = m.Groups.Order[row]
		}
		of[position] = sort.SearchInts(m.Groups.Starts, row+1) - 1
	}
	return of
}
