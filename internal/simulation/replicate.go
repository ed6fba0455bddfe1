package simulation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/schemes"
	"github.com/autoinfl/autoinfl/table"
)

// Outcome is what one replicate found under one scheme.
type Outcome struct {
	Failure  string   `json:"failure,omitempty"` // if it is not empty, the other fields are
	Warnings []string `json:"warnings,omitempty"`
	Lines    []Counts `json:"lines,omitempty"` // in the order of Setting.Lines
}

// Replicate runs the replicate with this index, and returns an outcome for each scheme. One that cannot
// be analysed is an outcome too: the only error is the context's.
func (s *Setting) Replicate(ctx context.Context, index int) ([]Outcome, error) {
	outcomes := make([]Outcome, len(s.analysis.request.Schemes))
	data, fitted, fitErr := s.simulate(ctx, index)
	for k, scheme := range s.analysis.request.Schemes {
		err := fitErr
		if err == nil {
			outcomes[k], err = data.analyze(ctx, fitted, scheme, s.analysis.calibrate)
		}
		if f, inFile := errors.AsType[*fault](err); inFile {
			outcomes[k].Failure = f.err.Error() // the file's path and layout are no part of a result
		} else if err != nil {
			outcomes[k].Failure = err.Error()
		}
	}
	return outcomes, ctx.Err()
}

// simulate draws a replicate's data and fits the model to them.
func (s *Setting) simulate(ctx context.Context, index int) (*sample, *autoinfl.Fitted, error) {
	data, err := s.drawSample(ctx, index)
	if err != nil {
		return nil, nil, err
	}
	var fitted *autoinfl.Fitted
	if s.truth.source == fromColumns {
		fitted, err = data.fitColumns(ctx)
	} else {
		fitted, err = data.fitDrawnResponse(ctx)
	}
	return data, fitted, err
}

func (s *sample) fit(ctx context.Context, options ...autoinfl.Option) (*autoinfl.Fitted, error) {
	r := s.analysis.request
	fitted, err := autoinfl.Fit(ctx, s.table, r.Model, slices.Concat(r.Options, options, []autoinfl.Option{autoinfl.Planned(r.Schemes...)})...)
	if err != nil {
		return nil, err
	}
	return fitted, s.findUsedRows(fitted.Summary().Rows)
}

// findUsedRows matches the rows of a fit to those of the table.
func (s *sample) findUsedRows(count int) error {
	s.used = make([]int, count)
	for i := range s.used {
		s.used[i] = i
	}
	if count == s.rows || s.contamination.count == 0 && len(s.groups) == 0 { // then no row differs from another
		return nil
	}
	s.used = s.completeRows()
	if len(s.used) != count {
		return s.analysis.errorf("contamination and groups need a model that leaves out only the rows with missing values, "+
			"but it uses %d of the %d others", count, len(s.used))
	}
	return nil
}

func (s *sample) fitColumns(ctx context.Context) (*autoinfl.Fitted, error) {
	if _, err := s.contaminate(ctx, nil); err != nil {
		return nil, err
	}
	return s.fit(ctx)
}

func (s *sample) fitDrawnResponse(ctx context.Context) (*autoinfl.Fitted, error) {
	truth, err := s.trueModel(ctx)
	if err != nil && strings.HasPrefix(err.Error(), "the true parameters") {
		return nil, s.truth.errorf("%w", err)
	} else if err != nil {
		return nil, fmt.Errorf("setting up the true model: %w", err)
	}
	y, err := truth.Simulate(ctx, s.stream("response"))
	if err != nil {
		return nil, s.truth.errorf("drawing the response: %w", err)
	}
	names := s.analysis.response.names
	if s.fitsTable(y) {
		for k, name := range names {
			if err := s.set(table.Numbers(name, y[k])); err != nil {
				return nil, err
			}
		}
		return s.fitColumns(ctx)
	}
	return s.refit(ctx, truth, y)
}

// fitsTable reports whether a drawn response can take the place of the table's. A new fit is then cheaper than
// a refit, whose analysis first tabulates the geometry for many more refits.
func (s *sample) fitsTable(y [][]float64) bool {
	response := s.analysis.response
	isText := func(name string) bool {
		c, err := s.table.Column(name)
		return err != nil || c.Levels() != nil
	}
	return response.plain && len(y) == len(response.names) && len(s.used) == s.rows && !slices.ContainsFunc(response.names, isText)
}

// refit contaminates and fits a response that is kept apart from the table.
func (s *sample) refit(ctx context.Context, truth *autoinfl.Fitted, y [][]float64) (*autoinfl.Fitted, error) {
	names := s.analysis.response.names
	for k, name := range names {
		s.variables[name] = slices.Repeat([]float64{math.NaN()}, s.rows)
		for i, row := range s.used {
			s.variables[name][row] = y[k][i]
		}
	}
	changed, err := s.contaminate(ctx, names)
	if err != nil {
		return nil, err
	}
	for k, name := range names {
		for i, row := range s.used {
			y[k][i] = s.variables[name][row]
		}
	}
	if changed {
		truth, err = s.fit(ctx, autoinfl.Truth(truth.Summary().Theta()))
		if err != nil {
			return nil, err
		}
	}
	return truth.Refit(ctx, y...)
}

// trueModel returns the model that the response is drawn from.
func (s *sample) trueModel(ctx context.Context) (*autoinfl.Fitted, error) {
	if s.truth.source == fittedTheta {
		return s.fit(ctx)
	}
	for _, c := range s.analysis.response.columns {
		if slices.Contains(s.table.Names(), c.name) {
			continue
		}
		if err := s.set(table.Numbers(c.name, slices.Repeat(c.placeholders[:], s.rows/2+1)[:s.rows])); err != nil {
			return nil, err
		}
	}
	return s.fit(ctx, autoinfl.Truth(s.truth.theta))
}

func (s *sample) analyze(ctx context.Context, fitted *autoinfl.Fitted, scheme schemes.Scheme, simulations int) (Outcome, error) {
	objective, err := s.analysis.request.Objective(fitted.Summary().Parameters)
	if err != nil {
		return Outcome{}, err
	}
	result, err := fitted.Analyze(ctx, scheme, autoinfl.Objective(objective), autoinfl.Calibrate(simulations, s.stream("calibration").Uint64()))
	if err != nil {
		return Outcome{}, err
	}
	lines, err := s.score(ctx, result)
	if err != nil {
		return Outcome{}, err
	}
	var codes []string
	for _, w := range result.Warnings {
		codes = append(codes, w.Code)
	}
	slices.Sort(codes)
	return Outcome{Warnings: slices.Compact(codes), Lines: lines}, nil
}

// trials is how many replicates must fail alike before the fault is taken to be the file's.
const trials = 8

// Check tries a few replicates, to find a mistake that reading the file cannot, such as a misspelt
// parameter, before the real work. It blames the file if a setting's data cannot be drawn, or if no
// setting of a design can be analysed. Other failures are results.
func (s *Study) Check(ctx context.Context) error {
	works := map[string]bool{}
	firstError := map[string]error{}
	for _, setting := range s.Settings {
		err := setting.try(ctx, !works[setting.Design])
		if _, inFile := errors.AsType[*fault](err); inFile || ctx.Err() != nil {
			return setting.describe(err)
		}
		if err == nil {
			works[setting.Design] = true
		} else if firstError[setting.Design] == nil {
			firstError[setting.Design] = setting.describe(setting.analysis.locate(err))
		}
	}
	for _, setting := range s.Settings {
		if !works[setting.Design] {
			return firstError[setting.Design]
		}
	}
	return nil
}

// try returns an error if the first replicates all fail in the file, or all for one cause.
func (s *Setting) try(ctx context.Context, analyze bool) error {
	var first error
	for index := range trials {
		err := s.tryOne(ctx, index, analyze)
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		if first == nil {
			first = err
		}
		_, inFile := errors.AsType[*fault](err)
		if !inFile && err.Error() != first.Error() {
			return nil
		}
	}
	return first
}

func (s *Setting) tryOne(ctx context.Context, index int, analyze bool) error {
	data, fitted, err := s.simulate(ctx, index)
	for _, scheme := range s.analysis.request.Schemes {
		if err == nil && analyze {
			_, err = data.analyze(ctx, fitted, scheme, 0)
		}
	}
	return err
}

// describe adds to an error which setting it is about.
func (s *Setting) describe(err error) error {
	which := s.Design
	for _, v := range s.Grid {
		if which != "" {
			which += ", "
		}
		which += v.Name + " = " + v.Value
	}
	if which == "" || err == nil {
		return err
	}
	return fmt.Errorf("%w (%s)", err, which)
}
