package latent

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/likelihood/expect"
	"github.com/autoinfl/autoinfl/internal/likelihood/rows"
	"github.com/autoinfl/autoinfl/internal/limit"
	"github.com/autoinfl/autoinfl/internal/numeric/blocks"
	"github.com/autoinfl/autoinfl/internal/numeric/chebyshev"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/symbolic/graph"
)

// LawSpec describes the complete data: a unit's latents, and its rows given them. A weight is multiplied
// into Rows.Log and Prior already.
type LawSpec struct {
	Rows   rows.Spec
	Groups *likelihood.Grouping // nil if each row is a unit
	Dim    int
	Prior  expr.Expr
	PerRow bool
}

// prior returns the model in which nothing is seen, whose posterior is the prior.
func (s LawSpec) prior() (*Model, error) {
	return New(Spec{Design: s.Rows.Design, Groups: s.Groups, Dim: s.Dim, Prior: s.Prior, Seen: expr.Const(0), Omegas: s.Rows.Omegas, PerRow: s.PerRow})
}

// law normalises the prior and each row separately. With s the prior's centred score, u its log-density,
// and E the mean over the latents, a unit has
//
//	G_ab  = E sa sb    + Σ E G_ab(row)
//	T_abc = E sa sb sc + Σ E [T_abc(row) + sa G_bc(row) + sb G_ac(row) + sc G_ab(row)]
//	E_abc = E uab sc   + Σ E [E_abc(row) − sc G_ab(row)].
type law struct {
	*Model // of the prior
	row    rows.Spec
	names  int // of ω
	kinked bool
	runs   []piece
	plans  likelihood.Cache[bool, *lawPlan] // by whether ω is moved
}

// NewLaw returns the law of the complete data.
func NewLaw(spec LawSpec) (likelihood.Law, error) {
	if spec.Dim == 0 && spec.Groups == nil {
		return rows.New(spec.Rows), nil
	}
	if spec.Rows.Random {
		return nil, errors.New("a model with latent variables has no geometry for a random design")
	}
	m, err := spec.prior()
	if err != nil {
		return nil, err
	}
	names := spec.Rows.Omegas.Names()
	l := &law{Model: m, row: spec.Rows, names: len(names), runs: m.cut(2048)}
	l.kinked = graph.Uses(names, graph.Kinks(spec.Rows.Log, m.Prior)...)
	return l, nil
}

// Information implements [likelihood.Law].
func (l *law) Information(context.Context, *likelihood.State, likelihood.Use) ([]float64, error) {
	return nil, errors.New("the expected information of a model with latent variables is a mean over all that a unit could show, " +
		"which is not computed; use the observed information")
}

// Geometry implements [likelihood.Law].
func (l *law) Geometry(ctx context.Context, at *likelihood.State, use likelihood.Use) (*likelihood.Geometry, error) {
	if err := limit.DenseEntries.Check(l.layout.Entries(3)); err != nil {
		return nil, fmt.Errorf("the tensor T for %d ω in %d units is %w", l.layout.Size(), l.count(), err)
	}
	if names := l.omegas.Names(); expect.Shifts(l.row.Log, l.row.Supports, names) {
		return nil, expect.ErrMovingSupport
	}
	plan, err := l.plans.Get(at.Omega != nil, l.newPlan)
	if err != nil {
		return nil, err
	}
	geometry := &likelihood.Geometry{G: l.layout.NewTensor(2), T: l.layout.NewTensor(3), E: blocks.Tensor{Layout: l.layout, Rank: 3}}
	if plan.curved {
		geometry.E = l.layout.NewTensor(3)
	}
	geometry.Method = likelihood.Quadrature
	var shared tensors
	if l.layout.Locals() == 0 {
		shared = make(tensors, tensorsSize(l.names))
	}
	var table *chebyshev.Table
	if plan.probe != nil {
		table = chebyshev.New(1, tensorsSize(l.names))
	}
	var mutex sync.Mutex
	in := l.inputs(at, at.Omega != nil)
	err = parallel.Sum(ctx, shared, len(l.runs), 1, func(sum []float64, first, last int) error {
		w := plan.worker(geometry, sum, use)
		defer plan.release(w)
		w.table = table
		for _, p := range l.runs[first:last] {
			if err := w.piece(ctx, in, p); err != nil {
				return err
			}
		}
		mutex.Lock()
		defer mutex.Unlock()
		if w.report.Sampled() {
			geometry.Method = w.report.Method
		}
		geometry.Merge(w.report)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if shared != nil {
		g, t, e := shared.parts(l.names)
		copy(geometry.G.Data, g)
		copy(geometry.T.Data, t)
		copy(geometry.E.Data, e)
	}
	if kernel.MaxAbs(geometry.E.Data) == 0 {
		geometry.E.Data = nil // as with a canonical link; a cluster's block is large
	}
	if l.kinked {
		geometry.Information = 0 // ∂²u has a spike at the kink that no rule sees
	}
	return geometry, nil
}

func anyNonZero(roots []expr.Expr) bool {
	return slices.ContainsFunc(roots, func(e expr.Expr) bool { return !graph.IsZero(e) })
}
