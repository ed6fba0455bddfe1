package chart

import (
	"fmt"

	"github.com/autoinfl/autoinfl/internal/output/present"
)

func (b *builder) curvatureAgainstSI() (*Chart, error) {
	if b.c.SI == nil || b.c.C == nil {
		return nil, nil
	}
	return b.scatter(&Chart{
		Name: "c-against-si", Title: "Cook's curvature against SI",
		Caption: "Points on one straight line are ranked alike by both. C depends on how the perturbation is scaled, and SI does not.",
		X:       Axis{Label: "SI", fromZero: true},
		Y:       Axis{Label: "C", fromZero: true},
	}, b.c.SI, b.c.C)
}

// metric plots gᵢᵢ against the size of the cluster or the fitted value of the row.
func (b *builder) metric() (*Chart, error) {
	c := &Chart{
		Name: "g-against-fitted", Title: "Size of each perturbation",
		Caption: "The metric g says how hard each " + present.Noun(b.c) + " is pushed. It is level if the perturbation treats all alike.",
		X:       Axis{Label: "fitted value"},
		Y:       Axis{Label: "g", fromZero: true},
	}
	byUnit := b.seen.Fitted
	if !b.ofRows() {
		c.Name, c.X, byUnit = "g-against-size", b.sizeAxis(), b.sizes
	}
	x := b.ofUnits(byUnit)
	if b.c.G == nil || x == nil {
		return nil, nil
	}
	return b.scatter(c, x, b.c.G[:len(x)])
}

func (b *builder) sizeAxis() Axis { return Axis{Label: "rows in the " + b.c.Unit, whole: true} }

func (b *builder) eigenvalues() (*Chart, error) {
	values := b.r.Eigenvalues[:min(len(b.r.Eigenvalues), crowd)]
	if len(values) == 0 {
		return nil, nil
	}
	c := &Chart{
		Name: "eigenvalues", Title: "Leading eigenvalues",
		Caption: "The SI of the most influential directions. One that towers over the rest means that one pattern dominates.",
		X:       Axis{Label: "rank by size", whole: true},
		Y:       Axis{Label: "eigenvalue", fromZero: true},
	}
	stems, dots := make([]Point, len(values)), make([]Point, len(values))
	for k, v := range values {
		stems[k] = Point{X: float64(k + 1), Y: v}
		dots[k] = Point{X: float64(k + 1), Y: v, Note: note(fmt.Sprint("direction ", k+1), "eigenvalue", v)}
	}
	c.add(Stems, paleGrey, stems)
	c.add(Dots, blue, dots)
	return c, nil
}
