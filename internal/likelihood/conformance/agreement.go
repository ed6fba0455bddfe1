package conformance

import (
	"context"
	"errors"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/influence"
	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// deletion checks that a weight of zero gives the criterion without that unit.
func (c Case) deletion(ctx context.Context) error {
	r := likelihood.Request{Theta: true}
	for component := range c.Model.Layout().Locals() {
		omega := append([]float64(nil), c.Model.Null()...)
		omega[component] = 0
		smaller, y := c.Without(component)
		got, gotErr := c.expand(ctx, c.Model, r, likelihood.State{Theta: c.Theta, Y: c.Y, Omega: omega})
		want, wantErr := c.expand(ctx, smaller, r, likelihood.State{Theta: c.Theta, Y: y})
		err := errors.Join(gotErr, wantErr)
		if err == nil {
			err = c.agreeJets(got, want)
		}
		if err != nil {
			return fmt.Errorf("with component %d at zero: %w", component, err)
		}
	}
	return nil
}

// invariance checks Theorems 1 and 2: FI, SI and SSI along a curve do not depend on the coordinates of ω.
// The objective is the log-likelihood ratio, whose slope brings in Γ⁰.
func (c Case) invariance(ctx context.Context) error {
	model, ok := c.Model.(likelihood.Model)
	if !ok || c.Original == nil {
		return errors.New("invariance needs a model with a law, and the map between the coordinates")
	}
	original, originalErr := c.measure(ctx, model)
	other, otherErr := c.measure(ctx, c.Reparametrised)
	if err := errors.Join(originalErr, otherErr); err != nil {
		return err
	}
	null := c.Reparametrised.Null()
	for _, h := range directions(len(null)) {
		tangent, err := difference(firstDifference, c.step(), func(t float64) (jet, error) {
			return jet{omega: c.Original(shifted(null, t, h))}, nil
		})
		if err != nil {
			return err
		}
		got, want := other.Along(h), original.Along(tangent.omega)
		err = errors.Join(
			c.agree("FI", []float64{got.FI}, []float64{want.FI}),
			c.agree("SI", []float64{got.SI}, []float64{want.SI}),
			c.agree("SSI", []float64{got.SSI}, []float64{want.SSI}))
		if err != nil {
			return fmt.Errorf("in the other coordinates, along %.2g: %w", h, err)
		}
	}
	return nil
}

func (c Case) measure(ctx context.Context, m likelihood.Model) (*influence.Measures, error) {
	geometry, err := m.Geometry(ctx, &likelihood.State{Theta: c.Theta}, likelihood.Once)
	if err != nil {
		return nil, err
	}
	metric := influence.Judge(geometry)
	if metric.Singular() {
		return nil, errors.New("the metric is singular, so there is nothing invariant to compare")
	}
	d, err := influence.Ratio{}.Derivatives(ctx, influence.Point{Model: m, Estimate: &fit.Estimate{Theta: c.Theta}, Y: c.Y}, true)
	if err != nil {
		return nil, err
	}
	return influence.Measure(ctx, metric, d)
}

// twin checks that two implementations agree in every derivative and, if both have one, in the law.
func (c Case) twin(ctx context.Context) error {
	r := everything(c.Model)
	omegas := [][]float64{nil}
	if r.Omega && !c.NullOnly {
		omegas = append(omegas, c.moved())
	}
	for _, omega := range omegas {
		at := likelihood.State{Theta: c.Theta, Y: c.Y, Lambda: scattered(len(c.Theta), 4), Omega: omega}
		for _, directional := range []bool{false, true} {
			r.Directional = directional
			got, gotErr := c.expand(ctx, c.Model, r, at)
			want, wantErr := c.expand(ctx, c.Twin, r, at)
			if err := errors.Join(gotErr, wantErr); err != nil {
				return err
			}
			if err := c.agreeJets(got, want); err != nil {
				return fmt.Errorf("with Directional %t and AtOmega %t: %w", directional, omega != nil, err)
			}
		}
	}
	law, hasLaw := c.Model.(likelihood.Law)
	twin, twinHasLaw := c.Twin.(likelihood.Law)
	if !hasLaw || !twinHasLaw {
		return nil
	}
	for _, omega := range omegas {
		if err := c.twinGeometry(ctx, law, twin, omega); err != nil {
			return err
		}
	}
	got, gotErr := law.Information(ctx, &likelihood.State{Theta: c.Theta}, likelihood.Once)
	want, wantErr := twin.Information(ctx, &likelihood.State{Theta: c.Theta}, likelihood.Once)
	if gotErr != nil && wantErr != nil {
		return nil // they agree that there is none
	}
	return errors.Join(gotErr, wantErr, c.agree("the information", got, want))
}

func (c Case) twinGeometry(ctx context.Context, law, twin likelihood.Law, omega []float64) error {
	if c.Model.Layout().Size() == 0 {
		return nil
	}
	got, gotErr := c.geometry(ctx, law, omega)
	want, wantErr := c.geometry(ctx, twin, omega)
	if err := errors.Join(gotErr, wantErr); err != nil {
		return err
	}
	return c.agreeTensors(got, want)
}
