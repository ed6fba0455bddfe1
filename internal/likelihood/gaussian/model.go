// Package gaussian is the likelihood of independent Gaussian clusters whose means and covariances are
// any expressions in the data, θ and ω.
//
// The tape differentiates those expressions, and the multivariate normal supplies the chain rule. Write
// z for the whitened residual, and (m, S) for the whitened change in the mean and in the covariance
// along some direction, with v = m + Sz. The derivatives of the log-density in those are
//
//	D¹(a)       = −tr(Sa)/2 + maᵀz + zᵀSa z/2
//	D²(a, b)    = tr(Sa Sb)/2 − vaᵀvb
//	D³(a, b, c) = −tr(Sa Sb Sc) + vaᵀSb vc + vbᵀSa vc + vaᵀSc vb
//
// and the moments of z give the geometry exactly. So a new scheme needs no new mathematics.
package gaussian

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// Lag is the variable of a correlation.
var Lag = graph.Private("lag")

// Spec describes the clusters. Its expressions are in the variables of package predictor, and not yet cut.
type Spec struct {
	Design *predictor.Design
	Groups *likelihood.Grouping
	Terms  model.ClusterTerms // the mean, and the parts of the covariance
	Omegas likelihood.Omegas
	PerRow bool // the local ω belong to rows, not clusters
	// Within has, for each effect of a grouping nested in the clusters, the column that numbers its groups.
	// Two rows share the effect only if they have the same number. Other entries are undefined or absent.
	Within []expr.Expr

	Rotations *Rotations // may be nil
}

// Rotations keeps the QR factors of the random effects' covariates, for models on the same clusters.
type Rotations = likelihood.Cache[string, *rotation]

// Model implements [likelihood.Model].
type Model struct {
	Spec
	layout   *blocks.Layout
	rotation *rotation // nil if the covariance must be formed
	programs likelihood.Cache[programKey, *program]
}

// New returns the model.
func New(spec Spec) (*Model, error) {
	m := &Model{Spec: spec}
	r, t := len(spec.Omegas.Local), spec.Terms
	m.PerRow = m.PerRow && r > 0
	m.layout = spec.Groups.Layout(spec.Omegas, m.PerRow)
	whole := append(m.effectCov(), t.Weight, t.Correlation)
	if name, err := m.varying(whole...); err != nil || name != "" {
		return nil, errors.Join(err, fmt.Errorf("a correlation, a weight or the covariance of random effects depends on %s, which varies within a cluster", name))
	}
	if slices.ContainsFunc(t.Weight.Vars(), func(name string) bool { _, is := predictor.ThetaIndex(name); return is }) {
		return nil, errors.New("a cluster's weight may not depend on the parameters")
	}
	uneven, err := m.varying(t.Variance)
	if err != nil {
		return nil, err
	}
	fixedEffects := len(predictor.Columns(t.Effects...)) == len(graph.Vars(t.Effects...))
	if uneven == "" && !slices.ContainsFunc(spec.Within, expr.Expr.Defined) && fixedEffects && graph.IsZero(t.Correlation) {
		m.rotation, err = cmp.Or(spec.Rotations, new(Rotations)).Get(fmt.Sprint(t.Effects), func(string) (*rotation, error) { return m.newRotation() })
	}
	if err == nil && (m.rotation == nil || m.PerRow) {
		err = spec.Groups.Within(limit.DenseCluster)
	}
	return m, err
}

// effectCov returns the lower triangle of Ψ, row by row.
func (m *Model) effectCov() []expr.Expr {
	var entries []expr.Expr
	for a, row := range m.Terms.EffectCov {
		entries = append(entries, row[:a+1]...)
	}
	return entries
}

// varying describes something that the expressions use and that varies within a cluster, if any does.
func (m *Model) varying(roots ...expr.Expr) (string, error) {
	if m.PerRow && graph.Uses(m.Omegas.Names()[:len(m.Omegas.Local)], roots...) {
		return "an ω for each row", nil
	}
	for _, name := range predictor.Columns(roots...) {
		if name == Lag {
			continue
		}
		values, err := m.Design.Values(name)
		if err != nil {
			return "", err
		}
		if m.Groups.Varying(values) >= 0 {
			return fmt.Sprintf("column %q", name), nil
		}
	}
	return "", nil
}

// Layout implements [likelihood.Model].
func (m *Model) Layout() *blocks.Layout { return m.layout }

// Null implements [likelihood.Model].
func (m *Model) Null() []float64 {
	return m.Omegas.Null(m.layout.Locals() / max(len(m.Omegas.Local), 1))
}

func (m *Model) inputs(at *likelihood.State) *predictor.Inputs {
	in := &predictor.Inputs{Theta: at.Theta, Lambda: at.Lambda, Y: at.Y}
	if at.Omega == nil {
		return in
	}
	in.Shared = at.Omega[m.layout.Locals():]
	in.Local = m.Groups.Spread(at.Omega, len(m.Omegas.Local), m.PerRow)
	return in
}

// Function implements [likelihood.Model].
func (m *Model) Function(r likelihood.Request) (likelihood.Function, error) {
	p, err := m.programs.Get(programKey{Request: r}, m.compile)
	if err != nil {
		return nil, err
	}
	return p, nil
}

// Information implements [likelihood.Model].
// It is the formula of [worker.metric], along θ in place of ω.
func (m *Model) Information(ctx context.Context, at *likelihood.State, _ likelihood.Use) ([]float64, error) {
	p, err := m.programs.Get(programKey{Request: likelihood.Request{Theta: true}, density: true}, m.compile)
	if err != nil {
		return nil, err
	}
	var into likelihood.Expansion
	err = p.Expand(ctx, at, &into)
	return into.ThetaTheta, err
}
