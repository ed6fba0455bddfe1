package overturn

import (
	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
	"github.com/autoinfl/autoinfl/internal/symbolic/op"
	"github.com/autoinfl/autoinfl/model"
	"github.com/autoinfl/autoinfl/schemes"
)

// Fit is a model at its estimate.
type Fit struct {
	Model    *assemble.Model
	Y        [][]float64
	Estimate *fit.Estimate
	Nodes    int  // of the integral for one unit, if there is one
	Several  bool // the likelihood has other maxima, which a refit by deletion must look for too
}

// Problem is a fit with the units that may be removed.
type Problem struct {
	Fit
	Units perturb.Units

	// The criterion under case weights: in θ, and with Δ too. Both are nil if the units have no weights.
	score, mixed likelihood.Function
	zeroDeletes  bool    // a weight of zero is the same as deletion
	most         int     // units that can be removed
	special      float64 // the work of a row's special functions
}

// mostWithoutWeights is how many units may be ranked by deleting each.
const mostWithoutWeights = 5000

// New returns the problem for the units of case weights, with any column that groups them. Rows whose
// residuals are correlated have no weights of their own; for those it takes the units of another scheme.
func New(f Fit, column string, otherwise perturb.Units) (*Problem, error) {
	m, p := f.Model, &Problem{Fit: f, Units: otherwise, special: specialWork(f.Model.Unperturbed.Seen)}
	weighted, err := perturb.Apply(m, schemes.CaseWeight(), perturb.Options{Unit: column})
	if err == nil {
		err = p.setWeights(weighted)
	} else if column != "" && otherwise.Count <= mostWithoutWeights {
		err = nil
	}
	p.most = p.Units.Count - 1
	if p.Units.Count == m.Frame.Rows() && !m.Penalty.Any() && !m.Frequency.Defined() {
		p.most = max(0, min(p.most, p.Units.Count-len(f.Estimate.Theta)/len(m.Response.Parts)))
	}
	return p, err
}

func (p *Problem) setWeights(weighted *perturb.Perturbed) (err error) {
	withinClusters := weighted.PerRow && p.Model.Frame.Groups != nil && weighted.Dependence != assemble.Crossed
	p.Units, p.zeroDeletes = weighted.Units, !withinClusters && p.Model.Law.Ties != model.Efron
	if p.score, err = weighted.Function(likelihood.Request{Theta: true, AtOmega: true}); err != nil {
		return err
	}
	p.mixed, err = weighted.Function(likelihood.Request{Theta: true, Mixed: true, AtOmega: true})
	return err
}

// Work is in rough nanoseconds of one core, as judged from the size of the problem.
const (
	stageWork   = 3e8 // for one stage of the search towards one goal
	proofWork   = 1e9 // for refitting without every smaller set
	usualPasses = 5   // over the rows, in a refit
	failureCost = 8   // a fit that fails takes about as long as this many more
)

// specialWork estimates the work of a row's slow functions, with their derivatives.
func specialWork(seen expr.Expr) (work float64) {
	const derivatives = 3
	if !seen.Defined() {
		return 0
	}
	for _, e := range graph.Nodes(seen) {
		if row := op.Lookup(e.Op()); row != nil {
			work += derivatives * row.Work
		}
	}
	return work
}

// refitWork estimates the work of one refit.
func (s *search) refitWork() float64 {
	const compiling = 1e6
	rows, q := float64(s.Model.Frame.Rows()), float64(len(s.Estimate.Theta))
	perRow, starts := 10+2*q+q*q/8+s.special, 20.0
	switch s.Model.Unperturbed.Dependence {
	case assemble.Normal:
		perRow *= 10
	case assemble.Crossed:
		perRow, starts = 200*perRow, 2
	case assemble.RiskSets:
		perRow, starts = 3*perRow, 2
	}
	work := usualPasses * (3000 + q*q*q + rows*perRow*float64(1+2*s.Nodes))
	if s.byDeletion {
		return compiling + starts*work
	}
	return work
}

// allowance returns the refits for one stage. However slow the model, it has a few dozen, unless the
// rows are so many that the first-order ranking is all but exact.
func (s *search) allowance() int {
	return max(int(stageWork/s.refitWork()), min(40, 2_000_000/s.Model.Frame.Rows()), 4)
}

// frugal reports whether each refit must be expected to gain something.
func (s *search) frugal() bool { return s.allowance() < 20 }
