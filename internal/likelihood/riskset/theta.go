package riskset

import (
	"context"

	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
	"github.com/autoinfl/autoinfl/internal/numeric/tall"
)

// coupleTheta adds J_θᵀF″J_θ to ∂²/∂θ², and sets Δ to its part with F′ held plus J_ωᵀF″J_θ. Each column
// of J_θ takes one pass over the rows.
func (e *evaluation) coupleTheta(ctx context.Context, held *tall.Matrix, into *likelihood.Expansion) error {
	if !e.request.Theta && !e.request.Mixed {
		return nil
	}
	n, q := e.Design.Rows(), e.Design.Q
	var slopes [featureCount]*tall.Matrix // ∂feature/∂θ, n×q
	for _, s := range e.inTheta {
		if slopes[s.feature] == nil {
			slopes[s.feature] = &tall.Matrix{Rows: n, Cols: q}
		}
		slopes[s.feature].AddWeighted(s.channel.Matrix, e.outputs[s.output])
	}
	var tangents [sumCount]*tall.Matrix // J_θ: ∂sum/∂θ, events×q
	for sum, feature := range featureOf {
		if e.request.Theta && slopes[feature] != nil && e.sets.matters(sum) {
			tangents[sum] = e.tangentMatrix(sum)
		}
	}
	if e.request.Mixed {
		into.Mixed = tall.New(e.Layout().Size(), q)
	}
	err := e.eachParameter(ctx, func(r *room, j int) {
		store := &r.sums
		if e.request.Theta {
			store = new(sums)
			for sum, m := range tangents {
				if m != nil {
					store[sum] = m.Dense[j].Values
				}
			}
		}
		tangent := e.sets.collect(store, columnOf(slopes, j, r), r)
		if e.request.Mixed {
			held.Column(into.Mixed.Dense[j].Values, j)
			e.addToOmega(into.Mixed.Dense[j].Values, tangent, r)
		}
	})
	if err == nil {
		e.jet.addSandwich(into.ThetaTheta, tangents)
	}
	return err
}

// tangentMatrix returns room for a sum's derivatives in θ.
// It is events×q, by columns.
func (e *evaluation) tangentMatrix(sum int) *tall.Matrix {
	m := &tall.Matrix{Rows: e.sets.events(), Cols: e.Design.Q, Dense: make([]tall.Column, e.Design.Q)}
	e.tangents[sum] = resize(e.tangents[sum], m.Rows*m.Cols)
	for j := range m.Dense {
		m.Dense[j] = tall.Column{At: j, Scale: 1, Values: e.tangents[sum][j*m.Rows:][:m.Rows]}
	}
	return m
}

// eachParameter calls do for each entry of θ, on all cores if the rows repay that.
func (e *evaluation) eachParameter(ctx context.Context, do func(r *room, j int)) error {
	q := e.Design.Q
	if e.Design.Rows() <= tall.Grain {
		for j := range q {
			do(&e.room, j)
		}
		return ctx.Err()
	}
	for len(e.workers) < parallel.Workers(q) {
		e.workers = append(e.workers, room{})
	}
	return parallel.Run(ctx, q, func(worker, j int) error {
		do(&e.workers[worker], j)
		return nil
	})
}

// columnOf returns column j of each feature's matrix.
func columnOf(slopes [featureCount]*tall.Matrix, j int, r *room) features {
	var column features
	for feature, m := range slopes {
		if m != nil {
			r.given[feature] = resize(r.given[feature], m.Rows)
			column[feature] = r.given[feature]
			m.Column(column[feature], j)
		}
	}
	return column
}

// addSandwich adds JᵀF″J to total, where J has a matrix for each sum.
// That is Σ Jₐᵀ diag(F_ab) J_b over the sums a and b, with a row of Jₐ for each event. Total is q×q.
func (j *eventJet) addSandwich(total []float64, tangents [sumCount]*tall.Matrix) {
	for a, left := range tangents {
		for b, right := range tangents[:a+1] {
			if left != nil && right != nil && j.second[a][b] != nil && left.Rows > 0 {
				kernel.Add(total, total, left.Cross(right, j.second[a][b]))
			}
		}
	}
}
