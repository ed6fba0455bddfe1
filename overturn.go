package autoinfl

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/influence/overturn"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
)

// Overturn searches for the fewest units whose removal changes the sign of an estimate, and for the fewest
// that change its significance in Wald's test at 5%. Each name is a parameter, or an expression in the
// parameters such as "a - b". The units are the rows, the clusters or the groups of [Unit], whatever the scheme.
func Overturn(names ...string) Option {
	names = slices.Clone(names)
	return func(s *settings) { s.overturn = names }
}

// Overturning says how many units must go to change what is concluded about one estimate.
type Overturning struct {
	Name  string // as given to [Overturn]
	Unit  string // "row", "cluster" or "group"
	Units int    // in the whole data
	Whole Removal
	// Sign changes the estimate's sign. Significance loses it if the whole data have it, and else gains it.
	Sign, Significance Reversal
}

// Reversal is the outcome of the search for one change.
type Reversal struct {
	// IDs is the smallest set found whose deletion makes the change. It is nil if none was found.
	IDs []string
	// Path starts at the whole data, and has the sets that came nearer to the change than any smaller one. They
	// need not be nested. If there are IDs, it ends with the refit without them.
	Path []Removal
	// RuledOut is the size up to which every set was refitted, and none made the change.
	RuledOut int
	// Unfit is the smallest set met that leaves the model without a fit, if that is smaller than IDs, and
	// Failure says why. Such a set does not count as making the change.
	Unfit   []string
	Failure string
}

// Proven reports whether a set was found and every smaller one was ruled out.
func (r Reversal) Proven() bool { return r.IDs != nil && r.RuledOut == len(r.IDs)-1 }

// Removal is an estimate without some units, with its standard error and the p-value of Wald's test.
type Removal struct {
	Count           int
	Estimate, SE, P float64
}

func waldP(estimate, se float64) float64 { return math.Erfc(math.Abs(estimate) / se / math.Sqrt2) }

// overturnKey identifies a search, which all the schemes of one fit share.
type overturnKey struct{ name, unit string }

func (r *Result) overturn(ctx context.Context) error {
	a := r.analysis
	var names []string
	var quantities []overturn.Quantity
	for _, name := range a.settings.overturn {
		quantity, err := quantityOf(a.fitted.model, name)
		if err != nil {
			return fmt.Errorf("overturning %s: %w", name, err)
		}
		if !slices.Contains(names, name) {
			names, quantities = append(names, name), append(quantities, quantity)
		}
	}
	progress := a.settings.tracker("overturning", len(names))
	for k, name := range names {
		o, err := a.overturning(ctx, name, quantities[k])
		if err != nil {
			return fmt.Errorf("overturning %s: %w", name, err)
		}
		r.Overturnings = append(r.Overturnings, o)
		progress(1)
	}
	return nil
}

func quantityOf(m *assemble.Model, name string) (overturn.Quantity, error) {
	if j, err := m.Params.Lookup(name); err == nil {
		return func(_ context.Context, theta []float64, held []int) (float64, []float64, error) {
			value, gradient := m.Params.Value(j, theta, held)
			return value, gradient, nil
		}, nil
	}
	e, err := expr.ParseWith(name, m.Params.Names())
	if err != nil {
		return nil, fmt.Errorf("it is neither a parameter nor an expression in them: %w; put a name such as `a:b` in backquotes", err)
	}
	function, err := ofParameters(m, e)
	return func(ctx context.Context, theta []float64, _ []int) (float64, []float64, error) {
		var at likelihood.Expansion
		err := function.Expand(ctx, &likelihood.State{Theta: theta}, &at)
		return at.Value, at.Theta, err
	}, err
}

func (a *analysis) overturning(ctx context.Context, name string, quantity overturn.Quantity) (Overturning, error) {
	f, key := a.fitted, overturnKey{name, a.settings.unit}
	if known, ok := f.overturnings.Load(key); ok {
		return known.(Overturning), nil
	}
	whole := overturn.Fit{Model: f.model, Y: f.y, Estimate: f.estimate, Nodes: f.summary.Integral.Nodes, Several: f.several}
	problem, err := overturn.New(whole, key.unit, a.perturbed.Units)
	if err != nil {
		return Overturning{}, err
	}
	sign, significance, err := problem.Find(ctx, quantity)
	if err != nil {
		return Overturning{}, err
	}
	units := problem.Units
	o := Overturning{Name: name, Unit: units.Kind, Units: units.Count, Sign: reversal(sign, units.Labels), Significance: reversal(significance, units.Labels)}
	o.Whole = o.Sign.Path[0]
	f.overturnings.Store(key, o)
	return o, nil
}

func reversal(o overturn.Outcome, labels Labels) Reversal {
	r := Reversal{RuledOut: o.RuledOut}
	if o.Fewest != nil {
		r.IDs = labelsOf(o.Fewest.Units, labels)
	}
	if o.Unfit != nil {
		r.Unfit, r.Failure = labelsOf(o.Unfit.Units, labels), o.Unfit.Failure.Error()
	}
	for _, refit := range o.Path {
		r.Path = append(r.Path, Removal{len(refit.Units), refit.Value, refit.SE, waldP(refit.Value, refit.SE)})
	}
	return r
}

func labelsOf(units []int, labels Labels) []string {
	ids := make([]string, len(units))
	for k, unit := range units {
		ids[k] = labels.At(unit)
	}
	return ids
}
