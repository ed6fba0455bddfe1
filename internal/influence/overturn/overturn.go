// Package overturn finds the fewest units whose removal changes the sign of an estimate, or takes
// Wald's z across ±1.96.
//
// Derivatives under case weights only propose sets, as in Broderick, Giordano and Meager (2020); a refit
// decides. The search ranks, refits and ranks again. As far as the size of the problem allows, it then
// grows many sets side by side, exchanges units, and refits without every smaller set. Work is counted
// and never timed, so the answer does not depend on the computer.
package overturn

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/likelihood"
)

// Critical is the 97.5% point of the normal law.
const Critical = 1.959963984540054

// Quantity returns a function of θ and its gradient, given the parameters that are held.
type Quantity func(ctx context.Context, theta []float64, held []int) (value float64, gradient []float64, err error)

// Refit is the model without some units.
type Refit struct {
	Units     []int // in rising order
	Value, SE float64
	Failure   error // if not nil, there is no value

	estimate *fit.Estimate
	passes   int // over the rows, if they were counted
}

// Outcome is what the search for one change found.
type Outcome struct {
	// Fewest is the smallest set found that makes the change, refitted by deletion. It is nil if there is none.
	Fewest *Refit
	// RuledOut is the size up to which every set was refitted, and none made the change.
	RuledOut int
	// Unfit is the smallest set met that leaves no fit, if that is smaller than Fewest.
	Unfit *Refit
	// Path runs from the whole data to Fewest, through the sets that came nearer than any smaller one.
	Path []*Refit
}

// search is the work on one quantity. Every refit is offered to all its goals.
type search struct {
	*Problem
	quantity   Quantity
	byDeletion bool
	workers    []*worker
	expansions [2]likelihood.Expansion // for the slopes

	whole     *Refit
	goals     [2]*goal // significance, then sign, which lies beyond it
	unfit     *Refit
	singles   []*Refit // without each unit, where there are no derivatives
	exhausted int      // every set up to this size has been refitted
	spent     int      // in refits
}

// Find searches for both changes.
func (p *Problem) Find(ctx context.Context, quantity Quantity) (sign, significance Outcome, err error) {
	s := &search{Problem: p, quantity: quantity, byDeletion: !p.zeroDeletes}
	confirmed, err := s.run(ctx)
	if err == nil && !confirmed { // as when deletion, which looks further, finds a higher maximum
		s = &search{Problem: p, quantity: quantity, byDeletion: true}
		_, err = s.run(ctx)
	}
	if err != nil {
		return Outcome{}, Outcome{}, err
	}
	return s.outcome(s.goals[1]), s.outcome(s.goals[0]), nil
}

// run reports whether deletion confirms the sets that it found.
func (s *search) run(ctx context.Context) (bool, error) {
	s.whole = s.measure(ctx, nil, s.Estimate, nil)
	if s.whole.Failure != nil {
		return false, fmt.Errorf("at the estimate %w", s.whole.Failure)
	}
	s.goals = [2]*goal{significanceGoal(s.whole), signGoal(s.whole)}
	s.eachOpenAim(ctx, s.descend)
	s.exhaust(ctx, s.allowance(), s.most)
	s.eachOpenAim(ctx, s.grow)
	s.eachOpenAim(ctx, s.exchange)
	s.prove(ctx)
	for _, g := range s.goals {
		s.fillPath(ctx, g)
	}
	confirmed := s.byDeletion || s.confirm(ctx)
	return confirmed, ctx.Err()
}

// eachOpenAim applies a stage to the aims whose goal could still be met by a smaller set.
func (s *search) eachOpenAim(ctx context.Context, stage func(context.Context, *aim)) {
	for _, g := range s.goals {
		for _, a := range g.aims {
			if s.largestUseful(g) > s.exhausted && ctx.Err() == nil {
				stage(ctx, a)
			}
		}
	}
}

// largestUseful returns the size of the largest set that would improve on what a goal has.
func (s *search) largestUseful(g *goal) int {
	if g.fewest == nil {
		return s.most
	}
	return len(g.fewest.Units) - 1
}

func (s *search) record(r *Refit) {
	s.spent += max(1, r.passes/usualPasses)
	if r.Failure != nil {
		s.spent += failureCost
		if s.unfit == nil || len(r.Units) < len(s.unfit.Units) {
			s.unfit = r
		}
		return
	}
	for _, g := range s.goals {
		g.offer(r)
	}
}

// confirm replaces what weights of zero gave by true deletions, and reports whether they agree.
func (s *search) confirm(ctx context.Context) bool {
	if s.unfit != nil && slices.ContainsFunc(s.goals[:], func(g *goal) bool { return len(s.unfit.Units) <= s.largestUseful(g) }) {
		r := s.delete(ctx, s.unfit.Units, s.Estimate)
		s.unfit = nil
		s.record(r)
	}
	for _, g := range s.goals {
		if g.fewest == nil {
			continue
		}
		g.fewest = s.delete(ctx, g.fewest.Units, g.fewest.estimate)
		if g.fewest.Failure != nil || !g.leading.met(g.fewest) {
			return false
		}
	}
	return true
}

func (s *search) outcome(g *goal) Outcome {
	o := Outcome{Fewest: g.fewest, RuledOut: min(s.exhausted, s.largestUseful(g)), Path: g.path()}
	if s.unfit != nil && len(s.unfit.Units) <= s.largestUseful(g) {
		o.Unfit = s.unfit
	}
	return o
}

// fillPath refits in the gaps that a search by long steps has left.
func (s *search) fillPath(ctx context.Context, g *goal) {
	path := g.path()
	end, points := len(path[len(path)-1].Units), min(s.allowance()/3-1, 12)
	for k := 1; k <= points; k++ {
		size, path := k*end/(points+1), g.path()
		next, _ := slices.BinarySearchFunc(path, size, func(r *Refit, size int) int { return cmp.Compare(len(r.Units), size) })
		if size == 0 || next == len(path) || len(path[next].Units)-size <= end/(2*points+2) {
			continue
		}
		from := path[next-1]
		if slopes := s.slopes(ctx, g.leading, from); slopes != nil {
			s.refit(ctx, job{steepest(slopes, 0, size, size), from})
		}
	}
}
