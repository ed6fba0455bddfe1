package autoinfl

import (
	"maps"
	"slices"
	"sync"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/spec/build"
	"github.com/autoinfl/autoinfl/internal/spec/perturb"

	"github.com/autoinfl/autoinfl/geometry"
	"github.com/autoinfl/autoinfl/measures"
	"github.com/autoinfl/autoinfl/schemes"
)

// Option changes how a model is fitted or analysed.
type Option func(*settings)

type settings struct {
	build       build.Options
	unit        string
	truth       map[string]float64
	estimates   map[string]float64
	objective   measures.Objective
	design      perturb.Design
	integration geometry.Integration
	noGeometry  bool
	planned     []schemes.Scheme
	confirm     int
	calibrate   int
	headline    bool
	overturn    []string
	seed        uint64
	progress    func(stage string, done, total int)
}

func (s settings) with(options []Option) settings {
	for _, option := range options {
		option(&s)
	}
	return s
}

// ID labels the rows by a column, in place of their numbers. It acts only on [Fit] and [Analyze].
func ID(column string) Option { return func(s *settings) { s.build.ID = column } }

// Weights gives prior weights, as an expression in the columns such as "1/se^2". They divide the dispersion
// of a family that has one, are the trials of a binomial proportion, and are otherwise [Frequencies]. Rows of
// weight 0 are left out. Like the next four options, it acts only on [Fit] and [Analyze].
func Weights(expression string) Option { return func(s *settings) { s.build.Weights = expression } }

// Frequencies says how many observations each row stands for. They multiply its log-likelihood.
func Frequencies(expression string) Option {
	return func(s *settings) { s.build.Frequencies = expression }
}

// Subset keeps the rows that meet a condition, such as `age > 60 & sex == "f"`.
func Subset(condition string) Option { return func(s *settings) { s.build.Subset = condition } }

// Levels makes a column a factor with these levels, in this order. Any other value is an error. A
// lone entry is read as a list with commas.
func Levels(column string, levels ...string) Option {
	order := build.Levels{Column: column, Order: slices.Clone(levels)}
	return func(s *settings) { s.build.Levels = append(slices.Clip(s.build.Levels), order) }
}

// Penalty is an expression in the parameters' names that is subtracted from the criterion. No scheme moves
// it. Standard errors and deletion distances are then the penalised criterion's, and Summary.LogLik is without it.
func Penalty(penalty expr.Expr) Option { return func(s *settings) { s.build.Penalty = penalty } }

// Unit gives all the rows of a group one ω, where the groups are the values of a column. "row", unless it
// names a column, gives each row of a clustered model its own.
func Unit(column string) Option { return func(s *settings) { s.unit = column } }

// Truth makes [Fit] take θ as it is given, by the names in Summary.Parameters, whatever the response. What
// it returns has no standard errors, and serves only for [Fitted.Simulate] and [Fitted.Refit].
func Truth(theta map[string]float64) Option {
	theta = maps.Clone(theta)
	return func(s *settings) { s.truth = theta }
}

// Estimates supplies θ from a fit made elsewhere, by the names in Summary.Parameters, in place of
// fitting it. There is a warning if the score there is not near zero. It acts only on [Fit] and [Analyze].
func Estimates(theta map[string]float64) Option {
	theta = maps.Clone(theta)
	return func(s *settings) { s.estimates = theta }
}

// Objective sets what influence is measured on. The default is measures.Displacement{}.
func Objective(objective measures.Objective) Option {
	return func(s *settings) { s.objective = objective }
}

// RandomDesign sets whether expectations draw the row as well as its response, which makes all rows
// alike. By default they hold the covariates fixed, except for case weights on a binary or categorical response: there
// gᵢᵢ vanishes at a probability of one half, and dividing by it would promote harmless rows.
func RandomDesign(random bool) Option {
	return func(s *settings) {
		s.design = perturb.FixedDesign
		if random {
			s.design = perturb.RandomDesign
		}
	}
}

// Integrate sets how expectations are taken. Those of a clustered model are always exact.
func Integrate(how geometry.Integration) Option { return func(s *settings) { s.integration = how } }

// NoGeometry is for a criterion that is no log-density, such as Huber's. No expectation is taken, so the
// verdict is [None], and the only measures are ∇f, C and B.
func NoGeometry() Option { return func(s *settings) { s.noGeometry = true } }

// Planned tells [Fit] which schemes will be analysed, so that one whose derivatives are too many to
// store is refused before the fit and not after it. [Analyze] does so by itself.
func Planned(list ...schemes.Scheme) Option { return func(s *settings) { s.planned = list } }

// Confirm refits without each of the k most influential units, without all of them, and along the
// geodesic in the worst direction.
func Confirm(k int) Option { return func(s *settings) { s.confirm = k } }

// Calibrate simulates this many responses from the fitted model, and refits and measures each, to give
// every component a p-value. The same seed gives the same values on any number of cores.
//
// A small p-value means that a component is more influential than the model itself would make it, at
// this design.
func Calibrate(replicates int, seed uint64) Option {
	return func(s *settings) { s.calibrate, s.seed = replicates, seed }
}

// Progress reports on long work. Calls do not overlap, but may come from any goroutine.
func Progress(report func(stage string, done, total int)) Option {
	return func(s *settings) { s.progress = report }
}

// tracker returns a function that counts finished work. It is safe to call from several goroutines.
func (s settings) tracker(stage string, total int) func(more int) {
	var mutex sync.Mutex
	done := 0
	return func(more int) {
		if s.progress != nil {
			mutex.Lock()
			defer mutex.Unlock()
			done += more
			s.progress(stage, done, total)
		}
	}
}
