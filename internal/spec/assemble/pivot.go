package assemble

import (
	"context"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/latent"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/symbolic/diff"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/model"
)

// pivotedLaw has a second form of a law, in the uniform variable F(y). A change of the response's variable
// changes no tensor, and in that one all rows are alike. The first form still serves the analysis itself,
// where its checks show a distribution function that does not belong to its density.
type pivotedLaw struct {
	likelihood.Law
	uniform likelihood.Law
}

func (l pivotedLaw) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	if use == likelihood.Once {
		return l.Law.Geometry(ctx, at, use)
	}
	return l.uniform.Geometry(ctx, at, use)
}

// pivoted returns a [pivotedLaw] if a scheme multiplies the density by a function of F(y), and otherwise the law.
func (m *Model) pivoted(r Rewritten, law likelihood.Law) (likelihood.Law, error) {
	if !m.Law.CDF.Defined() || r.Dependence == Normal || r.Dependence == RiskSets || r.Options.Method != "" {
		return law, nil
	}
	base, uniform := expr.Var(graph.Private("base")), expr.Var(graph.Private("uniform"))
	log := graph.Replace([]expr.Expr{r.Log}, map[expr.Expr]expr.Expr{m.Row(m.Law.LogPDF, nil): base, m.Row(m.Law.CDF, nil): uniform})[0]
	names := log.Vars()
	if !slices.Contains(names, uniform.Name()) || slices.ContainsFunc(names, predictor.IsResponse) || new(diff.Differ).By(log, base.Name()) != expr.Const(1) {
		return law, nil
	}
	r.Log = log.Subst(map[string]expr.Expr{base.Name(): expr.Const(0), uniform.Name(): expr.Var(predictor.Response(0))})
	r.Sampler = nil
	row := m.complete(r)
	row.Supports = []model.Support{model.Unit}
	if r.Dependence == Independent {
		return pivotedLaw{law, rows.New(row)}, nil
	}
	s := m.LatentLaw(r)
	s.Rows = row
	integrated, err := latent.NewLaw(s)
	return pivotedLaw{law, integrated}, err
}
