package chart

import (
	"math"
	"slices"
)

// finestGrid is the number of cells along each side at which a cell is much smaller than a dot.
const finestGrid = 320

// span is the range of some values.
type span struct {
	lo, hi       float64
	loAt, hiAt   int
	perHalfWidth float64
}

// spanOf returns the range of values, which must not be empty.
func spanOf(name string, values []float64) (span, error) {
	s := span{lo: values[0], hi: values[0]}
	for i, v := range values {
		switch {
		case v-v != 0:
			return s, notFinite(name, v)
		case v < s.lo:
			s.lo, s.loAt = v, i
		case v > s.hi:
			s.hi, s.hiAt = v, i
		}
	}
	// Halves cannot overflow.
	s.perHalfWidth = min(1/(s.hi/2-s.lo/2), math.MaxFloat64)
	return s, nil
}

func (s *span) cell(v float64, cells int) int {
	return min(int((v/2-s.lo/2)*s.perHalfWidth*float64(cells)), cells-1)
}

// cloud is a scatter of points that may be too many to draw.
type cloud struct {
	x, y         []float64
	xSpan, ySpan span
}

func newCloud(c *Chart, x, y []float64) (*cloud, error) {
	xSpan, err := spanOf(c.X.Label, x)
	if err != nil {
		return nil, err
	}
	ySpan, err := spanOf(c.Y.Label, y)
	return &cloud{x, y, xSpan, ySpan}, err
}

func (c *cloud) cell(i, side int) int {
	return c.xSpan.cell(c.x[i], side)*side + c.ySpan.cell(c.y[i], side)
}

func coarser(side int) int { return min(side-1, side*9/10) }

// thin returns at most limit of the given points, and besides them the first and last along each axis,
// in rising order. It keeps one point for each occupied cell of the finest grid that allows this, so a
// point goes only if another is drawn next to it. Of two in a cell, the one that outranks stays.
func (c *cloud) thin(points []int, limit int, outranks func(a, b int) bool) []int {
	if len(points) <= limit {
		return slices.Clone(points)
	}
	extremes := c.extremes(points)
	// Coarser grids start from the finest one's survivors and not from each other's, so errors do not add up.
	survivors := c.onePerCell(points, finestGrid, outranks)
	kept := survivors
	for side := coarser(finestGrid); len(kept) > limit && side > 0; side = coarser(side) {
		kept = c.onePerCell(survivors, side, outranks)
	}
	return sortedSet(append(kept, extremes[:]...))
}

func (c *cloud) extremes(points []int) [4]int {
	left, right, bottom, top := points[0], points[0], points[0], points[0]
	for _, i := range points {
		if c.x[i] < c.x[left] {
			left = i
		} else if c.x[i] > c.x[right] {
			right = i
		}
		if c.y[i] < c.y[bottom] {
			bottom = i
		} else if c.y[i] > c.y[top] {
			top = i
		}
	}
	return [4]int{left, right, bottom, top}
}

func (c *cloud) onePerCell(points []int, side int, outranks func(a, b int) bool) []int {
	var kept []int
	slot := make([]int32, side*side) // one more than the place in kept
	for _, i := range points {
		switch at := &slot[c.cell(i, side)]; {
		case *at == 0:
			kept = append(kept, i)
			*at = int32(len(kept))
		case outranks(i, kept[*at-1]):
			kept[*at-1] = i
		}
	}
	return kept
}

// thinCurves returns which curves to draw so as to have about limit points. A curve goes only if earlier
// ones have a point in every cell where it has, and those with the highest and lowest points stay.
func (c *cloud) thinCurves(curves [][]int, limit int) []int {
	var kept []int
	total := 0
	for k, curve := range curves {
		kept, total = append(kept, k), total+len(curve)
	}
	candidates := kept
	for side := finestGrid; total > limit && side > 0; side = coarser(side) {
		kept, total = nil, 0
		visited := make([]bool, side*side)
		for _, k := range candidates {
			needed := false
			for _, i := range curves[k] {
				cell := c.cell(i, side)
				needed = needed || !visited[cell] || i == c.ySpan.loAt || i == c.ySpan.hiAt
				visited[cell] = true
			}
			if needed {
				kept, total = append(kept, k), total+len(curves[k])
			}
		}
		if side == finestGrid {
			candidates = kept
		}
	}
	return kept
}

func sortedSet(indices []int) []int {
	slices.Sort(indices)
	return slices.Compact(indices)
}
