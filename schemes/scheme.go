// Package schemes says how a model is perturbed.
//
// A scheme rewrites the model's log-density in terms of ω, and nothing more: the engine normalises it,
// derives its geometry and judges it. The built-in schemes are written the same way as yours, which
// most often is a call of [Local].
package schemes

import (
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/model"
)

// Scheme is a perturbation. At the null values of its Omegas it must leave the model as it was.
type Scheme struct {
	Name   string
	Omegas []model.Omega
	// Rows returns the perturbed log-density of an independent row; w has an entry for each of Omegas.
	Rows func(m model.Terms, w []expr.Expr) (expr.Expr, error)
	// Clusters returns the perturbed terms of a model for normal clusters. Without it, or in any other
	// model with random effects, Rows perturbs each row's log-density given them.
	Clusters func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error)
	// Unnormalized says that the perturbed expression is known not to integrate to one, as with case
	// weights, so that no warning is needed.
	Unnormalized bool
	// Rescale puts the scheme in the coordinates ω̃ = ω⁰ + G^½(ω − ω⁰) of the paper's equation (5), with
	// the G of whichever fit it is used on. It is then appropriate, with G = I.
	Rescale bool
	// Latents returns the perturbed log-density of a unit's latent variables. Any two of the three functions
	// may be nil.
	Latents func(l model.LatentTerms, w []expr.Expr) (expr.Expr, error)
}

// Local returns a scheme with one ω for each independent unit: a row, or a cluster with random effects.
func Local(name string, null float64, logPDF func(m model.Terms, w expr.Expr) expr.Expr) Scheme {
	return Scheme{Name: name, Omegas: []model.Omega{{Name: name, Null: null}},
		Rows: func(m model.Terms, w []expr.Expr) (expr.Expr, error) { return logPDF(m, w[0]), nil }}
}

// Shared returns a scheme with one ω for all the rows together.
func Shared(name string, null float64, logPDF func(m model.Terms, w expr.Expr) expr.Expr) Scheme {
	s := Local(name, null, logPDF)
	s.Omegas[0].Scope = model.Shared
	return s
}

// PerCluster returns a scheme with one ω for each cluster.
func PerCluster(name string, null float64, perturb func(c model.ClusterTerms, w expr.Expr) model.ClusterTerms) Scheme {
	return Scheme{Name: name, Omegas: []model.Omega{{Name: name, Null: null}},
		Clusters: func(c model.ClusterTerms, w []expr.Expr) (model.ClusterTerms, error) { return perturb(c, w[0]), nil }}
}

// Of returns the scheme that is written into a density: the one that moves its Omegas.
func Of(d model.Density) Scheme {
	written := func(e expr.Expr, param func(string) expr.Expr, w []expr.Expr) expr.Expr {
		names := map[string]expr.Expr{}
		for _, p := range d.Params {
			names[p.Name] = param(p.Name)
		}
		for i, omega := range d.Omegas {
			names[omega.Name] = w[i]
		}
		return e.Subst(names)
	}
	s := Scheme{Name: "as written", Omegas: d.Omegas}
	s.Rows = func(m model.Terms, w []expr.Expr) (expr.Expr, error) { return written(d.LogPDF, m.Param, w), nil }
	if d.LatentLogPDF.Defined() {
		s.Latents = func(l model.LatentTerms, w []expr.Expr) (expr.Expr, error) {
			return written(d.LatentLogPDF, l.Param, w), nil
		}
	}
	return s
}

// Rescaled returns the scheme with Rescale set.
func (s Scheme) Rescaled() Scheme {
	s.Name, s.Rescale = s.Name+", rescaled", true
	return s
}

// Reparametrize returns the scheme in new coordinates φ. The function old gives each of the scheme's
// ω in terms of φ and of columns, and at the null values of φ it must give theirs. By the paper's
// Lemma 1 and Theorems 1 and 2, g, T and Γ change with the coordinates, but FI and SI in a given
// direction do not. Rescale, if set, applies after the change.
func (s Scheme) Reparametrize(phi []model.Omega, old func(phi []expr.Expr) []expr.Expr) Scheme {
	inner := s
	omegas := func(phi []expr.Expr) ([]expr.Expr, error) {
		w := old(phi)
		if len(w) != len(inner.Omegas) {
			return nil, fmt.Errorf("the new coordinates give %d values for %d ω", len(w), len(inner.Omegas))
		}
		return w, nil
	}
	s.Omegas = phi
	if inner.Latents != nil {
		s.Latents = func(l model.LatentTerms, phi []expr.Expr) (expr.Expr, error) {
			return through(inner.Latents, l, phi, omegas)
		}
	}
	if inner.Rows != nil {
		s.Rows = func(m model.Terms, phi []expr.Expr) (expr.Expr, error) { return through(inner.Rows, m, phi, omegas) }
	}
	if inner.Clusters != nil {
		s.Clusters = func(c model.ClusterTerms, phi []expr.Expr) (model.ClusterTerms, error) {
			return through(inner.Clusters, c, phi, omegas)
		}
	}
	return s
}

func through[Terms, Out any](perturb func(Terms, []expr.Expr) (Out, error), terms Terms, phi []expr.Expr,
	omegas func([]expr.Expr) ([]expr.Expr, error),
) (out Out, err error) {
	w, err := omegas(phi)
	if err != nil {
		return out, err
	}
	return perturb(terms, w)
}

// Without returns the scheme with the named ω held at their null values. With a result's
// Geometry.Redundant, that is the reduced scheme. It is an error if a name is not among the Omegas, as
// when single rows are redundant and not a whole ω.
func (s Scheme) Without(names ...string) (Scheme, error) {
	for _, name := range names {
		if !slices.ContainsFunc(s.Omegas, func(omega model.Omega) bool { return omega.Name == name }) {
			return s, fmt.Errorf("the scheme %s has no ω named %q", s.Name, name)
		}
	}
	dropped := func(omega model.Omega) bool { return slices.Contains(names, omega.Name) }
	return s.Reparametrize(slices.DeleteFunc(slices.Clone(s.Omegas), dropped), func(kept []expr.Expr) (w []expr.Expr) {
		for _, omega := range s.Omegas {
			if dropped(omega) {
				w = append(w, expr.Const(omega.Null))
			} else {
				w, kept = append(w, kept[0]), kept[1:]
			}
		}
		return w
	}), nil
}
