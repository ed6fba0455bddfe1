package influence

import (
	"math"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// Metric is a geometry with the verdict on it. The zero value stands for no geometry.
type Metric struct {
	*likelihood.Geometry
	Diagonal  []float64 // gᵢᵢ
	Dependent []int     // components that add nothing to those before them

	Orthogonal  bool // every rᵢⱼ = gᵢⱼ/√(gᵢᵢgⱼⱼ) off the diagonal is 0, within the tolerance
	Appropriate bool // G = cI with c > 0, within the tolerance
	uniform     bool // G is exactly a multiple of the identity
	root        *blocks.Symmetric
}

// Judge decides whether G = cI, to 1e-8 or to the error of the expectations.
func Judge(tensors *likelihood.Geometry) *Metric {
	m := &Metric{Geometry: tensors, Diagonal: tensors.G.Diagonal()}
	tolerance, rank := max(1e-8, 2*tensors.MetricError), max(1e-10, 2*tensors.MetricError)
	if tensors.Sampled() {
		// A dependence between scores holds in every draw, so sampling error does not hide it.
		tolerance, rank = (3+math.Sqrt(2*math.Log(float64(len(m.Diagonal)))))*tensors.MetricError, 1e-10
	}
	lowest, highest := tall.MinMax(m.Diagonal)
	correlation := tensors.G.Correlation()
	m.Dependent, m.Orthogonal, m.uniform = tensors.G.Dependent(rank), correlation <= tolerance, lowest == highest && correlation == 0
	m.Appropriate = !m.Singular() && m.Orthogonal && highest-lowest <= tolerance*highest
	return m
}

// Singular reports whether some components are redundant.
func (m *Metric) Singular() bool { return len(m.Dependent) > 0 }

// Root returns G^-½, which takes a direction in ω̃ [5] to one in ω.
func (m *Metric) Root() blocks.Symmetric {
	if m.root == nil {
		root := m.G.InverseRoot()
		m.root = &root
	}
	return *m.root
}

// whiten returns G^-½v.
func (m *Metric) whiten(v []float64) []float64 {
	if m.uniform {
		return scaled(v, 1/math.Sqrt(m.Diagonal[0]))
	}
	return m.Root().Times(v)
}

// relative returns G^-½hG^-½.
func (m *Metric) relative(h blocks.Symmetric) blocks.Symmetric {
	if !m.uniform {
		return h.Transform(m.Root())
	}
	return h.Scaled(1 / m.Diagonal[0])
}
