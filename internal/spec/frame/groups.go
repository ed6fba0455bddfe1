package frame

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// Partition puts each row of a frame in a group. Groups are numbered by first appearance in the file.
type Partition struct {
	Of     []int32
	Labels []string
}

// Partition returns the groups of rows that agree in all the columns.
func (f *Frame) Partition(columns ...string) (Partition, error) {
	p := Partition{Of: make([]int32, f.count), Labels: []string{""}}
	fileOrder := f.inFileOrder()
	for _, name := range columns {
		column, err := f.table.Labels(name)
		if err != nil {
			return p, err
		}
		type key struct {
			group int32
			code  float64
		}
		var labels []string
		numbers, last, number := map[key]int32{}, key{group: -1}, int32(0)
		for position := range f.count {
			row := fileOrder(position)
			k := key{p.Of[row], column.Values()[f.Source(row)]}
			if math.IsNaN(k.code) {
				return p, fmt.Errorf("column %q is missing in %s, which the model uses", name, f.Describe(row, nil))
			}
			if k != last { // rows of a group are usually adjacent, which saves the map
				var known bool
				number, known = numbers[k]
				if !known {
					number, numbers[k] = int32(len(labels)), int32(len(labels))
					labels = append(labels, joined(p.Labels[k.group], column.Label(f.Source(row))))
				}
			}
			p.Of[row], last = number, k
		}
		p.Labels = labels
	}
	return p, nil
}

func joined(outer, label string) string {
	if outer == "" {
		return label
	}
	return strings.Join([]string{outer, label}, ":")
}

// inFileOrder returns a function that gives the row at each position in the order of the file.
func (f *Frame) inFileOrder() func(position int) int {
	if f.Groups == nil || f.Groups.Order == nil {
		return func(position int) int { return position }
	}
	rows := make([]int, f.count)
	for row, position := range f.Groups.Order {
		rows[position] = row
	}
	return func(position int) int { return rows[position] }
}

// Within reports whether each of its groups lies inside one of another partition's.
func (p Partition) Within(outer Partition) bool {
	home := slices.Repeat([]int32{-1}, len(p.Labels))
	for row, group := range p.Of {
		if home[group] >= 0 && home[group] != outer.Of[row] {
			return false
		}
		home[group] = outer.Of[row]
	}
	return true
}

// Sizes returns the number of rows in each group.
func (p Partition) Sizes() []int {
	sizes := make([]int, len(p.Labels))
	for _, group := range p.Of {
		sizes[group]++
	}
	return sizes
}

// Codes returns each row's group as a column.
func (p Partition) Codes() []float64 {
	codes := make([]float64, len(p.Of))
	for row, group := range p.Of {
		codes[row] = float64(group)
	}
	return codes
}

// Clustered returns the frame with each group's rows together.
func (f *Frame) Clustered(p Partition) *Frame {
	g := &likelihood.Grouping{Starts: []int{0}, Labels: p.Labels}
	for u, size := range p.Sizes() {
		g.Starts = append(g.Starts, g.Starts[u]+size)
	}
	if !slices.IsSorted(p.Of) {
		next, numbers := slices.Clone(g.Starts), make([]float64, f.count)
		g.Order = make([]int, f.count)
		for position, u := range p.Of {
			g.Order[next[u]], numbers[next[u]] = position, float64(position+1)
			next[u]++
		}
		f = f.with(g.Order)
		f.made[RowNumber] = numbers
	}
	f.Groups = g
	return f
}

// Clusters returns the partition into clusters.
func (f *Frame) Clusters() Partition {
	p := Partition{Of: make([]int32, f.count), Labels: f.Groups.Labels}
	for u := range p.Labels {
		for row := f.Groups.Starts[u]; row < f.Groups.Starts[u+1]; row++ {
			p.Of[row] = int32(u)
		}
	}
	return p
}

// Position returns a row's position among the rows used, in the order of the file.
func (f *Frame) Position(row int) int {
	if f.Groups == nil {
		return row
	}
	return f.Groups.Position(row)
}

// FileOrder returns values for a frame's rows in the order of the file. It may return its argument.
func FileOrder[T float64 | int32](f *Frame, values []T) []T {
	if f.Groups == nil || f.Groups.Order == nil {
		return values
	}
	ordered := make([]T, len(values))
	for row, position := range f.Groups.Order {
		ordered[position] = values[row]
	}
	return ordered
}

// EngineOrder undoes [FileOrder].
func (f *Frame) EngineOrder(values []float64) []float64 {
	if f.Groups == nil {
		return values
	}
	return Pick(values, f.Groups.Order)
}
