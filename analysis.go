package autoinfl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/manifold"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/schemes"
)

// analysis is what stands behind a result.
type analysis struct {
	influence.Point
	fitted    *Fitted
	settings  settings
	perturbed *perturb.Perturbed
	objective influence.Objective
	metric    *influence.Metric
	measures  *influence.Measures
	improper  assemble.Impropriety
}

// needsGeometry refuses what has no meaning without a density.
func needsGeometry(s schemes.Scheme, o settings) error {
	d, _ := o.objective.(measures.Displacement)
	switch {
	case !o.noGeometry:
		return nil
	case o.calibrate > 0:
		return errors.New("calibration simulates from a density, so it cannot go with --no-geometry")
	case s.Rescale:
		return errors.New("rescaling needs the metric, so it cannot go with --no-geometry")
	case d.Expected:
		return errors.New("the expected information needs a density, so it cannot go with --no-geometry")
	}
	return nil
}

// judge derives the geometry and the verdict on it.
func (a *analysis) judge(ctx context.Context) error {
	if a.settings.noGeometry {
		a.metric = new(influence.Metric)
		return nil
	}
	tensors, err := a.Model.Geometry(ctx, &likelihood.State{Theta: a.Estimate.Theta}, a.Use)
	if errors.Is(err, expect.ErrImproper) {
		return fmt.Errorf("%w, so the expression is not a density of its response; %s", err, withoutDensity)
	}
	if m := a.fitted.model; err != nil && ctx.Err() == nil && m.Latents.Groupings != nil && a.perturbed.Dependence != assemble.Normal {
		return fmt.Errorf("%w; if the link lets a random effect take the mean out of its range, use one that does not, such as the log", err)
	}
	if err != nil {
		return err
	}
	a.metric = influence.Judge(tensors)
	if tensors.Mass > tensors.Tolerance() {
		a.improper, err = a.fitted.model.Impropriety(ctx, a.Estimate.Theta)
		a.improper = max(a.improper, assemble.OffByConstant)
	}
	return err
}

func (f *Fitted) newAnalysis(ctx context.Context, s schemes.Scheme, o settings) (*analysis, error) {
	if o.confirm < 0 || o.calibrate < 0 || o.integration.Draws < 0 {
		return nil, errors.New("a number of refits, replicates or draws is negative")
	}
	if o.truth != nil {
		return nil, errors.New("a model at its true parameters has no fit to analyse; simulate from it, and refit")
	}
	if err := needsGeometry(s, o); err != nil {
		return nil, err
	}
	if o.objective == nil {
		o.objective = measures.Displacement{}
	}
	how := o.integration
	p, err := perturb.Apply(f.model, s, perturb.Options{Design: o.design, Unit: o.unit, Options: expect.Options{Method: string(how.Method), Draws: how.Draws, Seed: how.Seed}})
	if err = cmp.Or(err, limit.Replicates.Check(o.calibrate)); err != nil {
		return nil, err
	}
	if err := p.CheckNull(ctx, f.estimate, f.y); err != nil {
		return nil, err
	}
	a := &analysis{Point: influence.Point{Model: p.Model, Estimate: f.estimate, Y: f.y}, fitted: f, settings: o, perturbed: p}
	if f.refitted {
		a.Use = likelihood.Replicates
	}
	if a.objective, err = resolve(p, o.objective); err != nil {
		return nil, fmt.Errorf("the objective: %w", err)
	}
	if s.Rescale {
		a.Model, err = manifold.Rescale(ctx, p.Model, f.estimate.Theta)
	}
	return a, err
}

func resolve(p *perturb.Perturbed, objective measures.Objective) (influence.Objective, error) {
	switch o := objective.(type) {
	case measures.LogLikRatio:
		return influence.Ratio{}, nil
	case measures.Displacement:
		return displacement(p.Of, o)
	case measures.Function:
		var f influence.Function
		var errs [2]error
		if !o.Theta.Defined() && o.Row == nil {
			return nil, errors.New("it is empty")
		}
		if o.Theta.Defined() {
			f.Theta, errs[0] = ofParameters(p.Of, o.Theta)
		}
		if o.Row != nil {
			f.Summand, errs[1] = p.Summand(o.Row)
		}
		return f, cmp.Or(errs[:]...)
	}
	return nil, fmt.Errorf("it must be one of the types of package measures, not %T", objective)
}

func ofParameters(m *assemble.Model, e expr.Expr) (likelihood.Function, error) {
	resolved, err := m.Params.Resolve(e)
	if err != nil {
		return nil, err
	}
	return m.OfTheta(resolved)
}

func displacement(m *assemble.Model, o measures.Displacement) (influence.Objective, error) {
	d := influence.Displacement{Expected: o.Expected}
	if len(m.Params.List) == 0 {
		return nil, errors.New("a model without parameters has no likelihood displacement")
	}
	chosen, err := m.Params.Select(o.Params)
	slices.Sort(chosen)
	chosen = slices.Compact(chosen)
	if len(o.Params) > 0 && len(chosen) < len(m.Params.List) {
		d.Interest = func(theta []float64, held []int) (values []float64, gradients [][]float64) {
			for _, j := range chosen {
				value, gradient := m.Params.Value(j, theta, held)
				values, gradients = append(values, value), append(gradients, gradient)
			}
			return values, gradients
		}
	}
	return d, err
}

func (a *analysis) result() *Result {
	s := a.measures
	r := &Result{
		Fit: a.fitted.Summary(), Scheme: a.perturbed.Scheme.Name, Objective: a.settings.objective.String(),
		FirstOrder: s.FirstOrder, FIMax: s.FIMax, Eigenvalues: s.Eigen.Values, Warnings: a.fitted.Warnings(), analysis: a,
		Geometry: Geometry{Verdict: None},
		Components: Components{
			Unit: a.perturbed.Unit(), Grad: s.Gradient, C: s.C, B: s.B, FI: s.FI, SI: s.SI, SSI: s.SSI, HMax: s.Eigen.Vector,
		},
	}
	r.Components.ID, r.Components.Omega, r.Components.Cluster = a.perturbed.Labels()
	if a.metric.Geometry != nil {
		r.setGeometry()
	}
	if values := r.Eigenvalues; len(values) > 1 {
		r.RepeatedEigenvalue = values[1]*values[1] >= (1-2e-6)*values[0]*values[0]
	}
	r.addWarnings()
	return r
}

func (r *Result) setGeometry() {
	m, c := r.analysis.metric, &r.Components
	c.G, c.T, c.Gamma0 = m.Diagonal, m.T.Diagonal(), m.Connection(0).Diagonal()
	r.Geometry = Geometry{
		Verdict: Rescaled, Rank: len(m.Diagonal) - len(m.Dependent), Diagonal: m.Orthogonal, RandomDesign: r.analysis.perturbed.Random,
		Method: geometry.Method(m.Method), Error: max(m.MetricError, m.ThirdError),
		Checks: geometry.Checks{Mass: m.Mass, MeanScore: m.MeanScore, Information: m.Information},
	}
	if m.Appropriate {
		r.Geometry.Verdict = Appropriate
	} else if m.Singular() {
		r.Geometry.Verdict, r.Geometry.Redundant = Singular, r.redundant()
	}
}

// name names one component in a message.
func (r *Result) name(i int) string {
	c := &r.Components
	if _, local := r.analysis.perturbed.Owner(i); !local {
		return c.ID.At(i)
	}
	if c.Omega != nil {
		return fmt.Sprintf("%s of %s %s", c.Omega.At(i), c.Unit, c.ID.At(i))
	}
	return c.Unit + " " + c.ID.At(i)
}

// redundant names an ω if all its components are redundant, and otherwise those that are.
func (r *Result) redundant() (names []string) {
	p, dependent := r.analysis.perturbed, r.analysis.metric.Dependent
	counts := make([]int, len(p.Local))
	for _, i := range dependent {
		if _, local := p.Owner(i); local {
			counts[i%len(counts)]++
		}
	}
	for a, count := range counts {
		if count == p.Units.Count {
			names = append(names, p.Local[a])
		}
	}
	for _, i := range dependent {
		if _, local := p.Owner(i); !local || counts[i%len(counts)] < p.Units.Count {
			names = append(names, r.name(i))
		}
	}
	return names
}
