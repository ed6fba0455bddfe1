package perturb

import (
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/grouped"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/frame"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// EachRow is the unit that gives each row its own ω, unless a column has this name.
const EachRow = "row"

// Labels names components or units.
type Labels interface {
	At(i int) string
}

type labelFunc func(int) string

func (f labelFunc) At(i int) string { return f(i) }

// Units are what the local ω belong to. They are numbered by first appearance in the file.
type Units struct {
	Kind   string // "row", "cluster" or "group"
	Count  int
	Labels Labels

	frame  *frame.Frame
	groups frame.Partition // of a unit that is not a row
}

// Of returns the unit of one of the engine's rows.
func (u Units) Of(row int) int {
	if u.groups.Of == nil {
		return u.frame.Position(row)
	}
	return int(u.groups.Of[row])
}

// Without returns the engine's rows that are left without some units.
func (u Units) Without(units []int) []int {
	gone, kept := make([]bool, u.Count), make([]int, 0, u.frame.Rows())
	for _, unit := range units {
		gone[unit] = true
	}
	for row := range u.frame.Rows() {
		if !gone[u.Of(row)] {
			kept = append(kept, row)
		}
	}
	return kept
}

func (u *Units) set(kind string, p frame.Partition) {
	u.Kind, u.Count, u.groups = kind, len(p.Labels), p
	u.Labels = labelFunc(func(i int) string { return p.Labels[i] })
}

// chooseUnits settles the units, and with them the likelihood. Clusters are no units for groups that cut
// through them, and normal clusters keep their marginal law only under a scheme that is written for it.
func (p *Perturbed) chooseUnits(column string) error {
	m, f := p.Of, p.Of.Frame
	p.Units = Units{Kind: "row", Count: f.Rows(), Labels: f.Labels(), frame: f}
	split := false
	switch {
	case column == EachRow && !slices.Contains(f.Table().Names(), column):
		split = !p.PerRow
	case column != "":
		groups, err := f.Partition(column)
		if err != nil {
			return fmt.Errorf("the unit: %w", err)
		}
		p.Units.set("group", groups)
		split = !p.PerRow && !f.Clusters().Within(groups)
		if f.Groups != nil && len(groups.Labels) == f.Groups.Count() && f.Clusters().Within(groups) {
			p.Units.Kind = "cluster"
		}
	case !p.PerRow:
		p.Units.set("cluster", f.Clusters())
	}
	split = split && len(p.Local) > 0
	p.PerRow = p.PerRow || split
	if p.Dependence != assemble.Normal || p.Scheme.Clusters != nil && !split {
		return nil
	}
	switch {
	case m.Latents.Values != nil && graph.IsZero(m.Residual.Correlation):
		p.Dependence = m.Conditional()
	case split:
		return errors.New("its ω belong to whole clusters, whose rows are correlated, and the unit cuts through them")
	default:
		return errors.New("it perturbs independent rows, and this model has clusters")
	}
	return nil
}

// group gives all of a unit's rows or clusters the same ω, where the likelihood has one for each.
func (p *Perturbed) group(inner likelihood.Model) (likelihood.Model, error) {
	f := p.Of.Frame
	if len(p.Local) == 0 || p.Units.groups.Of == nil && (p.Dependence != assemble.Crossed || f.Groups == nil) {
		return inner, nil
	}
	var unitOf []int32
	if p.PerRow || p.Dependence == assemble.Crossed {
		for row := range f.Rows() {
			unitOf = append(unitOf, int32(p.Units.Of(row)))
		}
		if p.Dependence != assemble.Crossed { // which knows nothing of the order of the file
			unitOf = frame.FileOrder(f, unitOf)
		}
		return grouped.New(inner, unitOf, p.Units.Count)
	}
	if p.Units.Count == f.Groups.Count() {
		return inner, nil
	}
	for _, first := range f.Groups.Starts[:f.Groups.Count()] {
		unitOf = append(unitOf, int32(p.Units.Of(first)))
	}
	return grouped.New(inner, unitOf, p.Units.Count)
}

// Unit returns what one local component perturbs.
func (p *Perturbed) Unit() string {
	if len(p.Local) == 0 {
		return "component"
	}
	return p.Units.Kind
}

// Owner returns the unit that a local component belongs to.
// With r local ω, name a of unit u is component u·r + a. The shared ones come last.
func (p *Perturbed) Owner(component int) (unit int, local bool) {
	if component >= len(p.Local)*p.Units.Count {
		return 0, false
	}
	return component / len(p.Local), true
}

// Labels returns each component's id and, where they apply, its ω's name and its row's cluster.
func (p *Perturbed) Labels() (id, omega, cluster Labels) {
	locals := len(p.Local) * p.Units.Count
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
	id = p.Units.Labels
	if len(p.w) > 1 || locals == 0 {
		id = ofOwner(id, name)
	}
	if len(p.w) > 1 {
		omega = name
	}
	if f := p.Of.Frame; f.Groups != nil && p.Units.Kind == "row" {
		of := frame.FileOrder(f, f.Clusters().Of)
		cluster = ofOwner(labelFunc(func(row int) string { return f.Groups.Labels[of[row]] }), labelFunc(func(int) string { return "" }))
	}
	return id, omega, cluster
}
