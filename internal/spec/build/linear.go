package build

import (
	"errors"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// coefficients returns Σ θⱼ·columnⱼ, with θ numbered from first.
func coefficients(columns []formula.Variable, first int) expr.Expr {
	sum := expr.Const(0)
	for j, column := range columns {
		sum = sum.Add(expr.Var(predictor.Theta(first + j)).Mul(column.Expr))
	}
	return sum
}

// independent returns the columns that are not combinations of those before them, as R's lm keeps them,
// and a basis in which they are well conditioned if they are the next parameters.
func (b *builder) independent(columns []formula.Variable) (kept []formula.Variable, basis predictor.Basis, dropped []string, err error) {
	kept = slices.Clone(columns)
	first := len(b.Params.List)
	for {
		if err := limit.Parameters.Check(first + len(kept)); err != nil {
			return nil, nil, nil, err
		}
		conditioned, aliased, err := b.Design.Derive(first+len(kept), nil).Condition(coefficients(kept, first))
		if err != nil {
			return nil, nil, nil, err
		}
		if aliased == nil {
			// A lone column is not a sum, so nothing has yet checked that it is finite.
			if len(kept) == 1 && len(kept[0].Expr.Vars()) > 0 {
				_, err = b.Design.Column(kept[0].Expr)
			}
			return kept, conditioned.Basis, dropped, err
		}
		slices.Sort(aliased)
		for i, j := range aliased {
			dropped = append(dropped, kept[j-first-i].Name)
			kept = slices.Delete(kept, j-first-i, j-first-i+1)
		}
	}
}

// penalised reports whether the user's penalty names a coefficient, which it may then identify.
func (b *builder) penalised(name string) bool {
	return b.Options.Penalty.Defined() && slices.ContainsFunc(graph.Nodes(b.Options.Penalty), func(e expr.Expr) bool {
		return e.Name() == name || len(e.Args()) == 1 && e.Args()[0].Name() != "" && e.String() == name
	})
}

// identified returns the columns to fit, with a warning for those that are aliased.
func (b *builder) identified(prefix string, columns []formula.Variable) ([]formula.Variable, predictor.Basis, error) {
	kept, basis, dropped, err := b.independent(columns)
	if slices.ContainsFunc(dropped, func(name string) bool { return b.penalised(prefix + name) }) {
		free := slices.DeleteFunc(slices.Clone(columns), func(v formula.Variable) bool { return b.penalised(prefix + v.Name) })
		_, _, dropped, err = b.independent(free)
		kept, basis = slices.DeleteFunc(slices.Clone(columns), func(v formula.Variable) bool { return slices.Contains(dropped, v.Name) }), nil
	}
	if dropped != nil {
		for i := range dropped {
			dropped[i] = prefix + dropped[i]
		}
		b.warn("aliased", "left out, as a combination of the columns before: %s", suggest.Few(dropped))
	}
	return kept, basis, err
}

// linear declares the coefficients of a design under a prefix, and returns their sum with any offset.
func (b *builder) linear(prefix string, design *formula.Design) (expr.Expr, error) {
	if err := b.checkSize(len(b.Params.List) + len(design.Fixed)); err != nil {
		return expr.Expr{}, err
	}
	if _, constant := design.Offset.Number(); !constant {
		if _, err := b.Design.Column(design.Offset); err != nil {
			return expr.Expr{}, err
		}
	}
	columns, basis, err := b.identified(prefix, design.Fixed)
	if err != nil {
		return expr.Expr{}, err
	}
	first := len(b.Params.List)
	for _, column := range columns {
		term := design.TermOf[column.Name]
		if term != "" {
			term = prefix + term
		}
		b.Params.Coefficient(prefix+column.Name, term)
	}
	b.Params.Basis = append(b.Params.Basis, basis...)
	for _, smooth := range design.Smooths {
		b.addSmooth(prefix, design, smooth)
	}
	return coefficients(columns, first).Add(design.Offset), nil
}

func (b *builder) addSmooth(prefix string, design *formula.Design, term formula.Smooth) {
	smooth := spec.Smooth{Label: prefix + term.Label, Argument: term.Argument.Expr, ArgumentName: term.Argument.Name, Lambda: term.SP}
	for k, at := range term.Columns {
		if j := b.Params.Index(prefix + design.Fixed[at].Name); j >= 0 {
			smooth.Params, smooth.Basis = append(smooth.Params, j), append(smooth.Basis, design.Fixed[at].Expr)
			smooth.S = append(smooth.S, term.Penalty[k])
		}
	}
	b.Spec.Penalty.Smooths, b.Spec.Penalty.Scale = append(b.Spec.Penalty.Smooths, smooth), expr.Const(1)
}

// side parses the formula of a further predictor.
func (b *builder) side(text string, except []string) (name string, f *formula.Formula, err error) {
	if name, f, err = formula.ParsePredictor(text, b.table.Names()...); err != nil {
		return "", nil, fmt.Errorf("in the formula %q: %w", text, err)
	}
	if f.Strata != nil {
		return "", nil, errStrata
	}
	return name, f, f.ExpandDot(b.table.Names(), except...)
}

var errStrata = errors.New("strata() gives each stratum its own baseline hazard, so it needs the family cox; for a scale of its own, use --dispersion")

// addPredictor declares the coefficients of a further predictor, and notes its random effects.
func (b *builder) addPredictor(name string, f *formula.Formula) error {
	design, err := f.Design(b.Frame)
	if err != nil {
		return err
	}
	b.noteRandom(name, name+".", f, design)
	b.Predictors[name], err = b.linear(name+".", design)
	return err
}
