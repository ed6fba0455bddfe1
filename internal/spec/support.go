package spec

import (
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/internal/numeric/dense"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/predictor"
	"github.com/autoinfl/autoinfl/internal/suggest"
	"github.com/autoinfl/autoinfl/internal/symbolic/tape"
	"github.com/autoinfl/autoinfl/model"
)

// Ends returns those of a continuous support.
func Ends(support model.Support) (bottom, top float64) {
	switch support {
	case model.Real:
		return math.Inf(-1), math.Inf(1)
	case model.Unit:
		return 0, 1
	}
	return 0, math.Inf(1)
}

// CheckSupport returns an error that names the first row outside a response's support.
func (s *Spec) CheckSupport(part model.Response, y []float64) error {
	var row int
	var rule string
	switch part.Support {
	case model.Real:
		row, rule = predictor.FirstNotFinite(y), "finite"
	case model.Positive:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return !(y > 0 && dense.Finite(y)) }), "positive"
	case model.Unit:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return !(y > 0 && y < 1) }), "strictly between 0 and 1"
	case model.Count:
		row, rule = slices.IndexFunc(y, func(y float64) bool { return y-math.Abs(math.Floor(y)) != 0 }), "a count: 0, 1, 2…"
	case model.Binary:
		row = firstNotBinary(y)
		rule = "0 or 1, a factor with two levels, cbind(successes, failures), or a proportion with its trials as --weights"
	default:
		return fmt.Errorf("the response %s has an unknown support", part.Name)
	}
	if row >= 0 {
		return fmt.Errorf("the response %s is %v in %s, outside its support: it must be %s", part.Name, y[row], s.Frame.Describe(row, nil), rule)
	}
	return nil
}

// firstNotBinary returns the index of the first value other than 0 and 1, or −1. Only there is y² − y not zero.
func firstNotBinary(y []float64) int {
	var room [tape.Batch]float64
	for lo := 0; lo < len(y); lo += len(room) {
		gaps := room[:min(len(room), len(y)-lo)]
		kernel.Mul(gaps, y[lo:], y[lo:])
		kernel.Sub(gaps, gaps, y[lo:])
		if kernel.MaxAbs(gaps) != 0 {
			return lo + slices.IndexFunc(gaps, func(gap float64) bool { return gap != 0 })
		}
	}
	return -1
}

// Check returns an error unless the columns, in the engine's order, could be the model's Y.
func (s *Spec) Check(y [][]float64) error {
	for k, part := range s.Response.Parts {
		if s.Law.Ties != "" {
			part.Support = model.Real // only the order of the times matters
		}
		if err := s.CheckSupport(part, y[k]); err != nil {
			return err
		}
	}
	for row, most := range s.Frame.Made(s.Response.Trials) {
		if y[0][row] > most {
			return fmt.Errorf("%s has %v successes in %v trials", s.Frame.Describe(row, nil), y[0][row], most)
		}
	}
	if levels := float64(len(s.Response.Levels)); levels > 0 {
		if row := slices.IndexFunc(y[0], func(code float64) bool { return code >= levels }); row >= 0 {
			return fmt.Errorf("%s is in category %v, but they count from 0 to %v", s.Frame.Describe(row, nil), y[0][row], levels-1)
		}
	}
	if s.Observation.Rule == Censored {
		return s.checkCensoring(y)
	}
	return nil
}

func (s *Spec) checkCensoring(y [][]float64) error {
	name, entries, late := s.Response.Parts[0].Name, s.Frame.Made(s.Observation.Entry), s.Frame.Made(s.Observation.Late)
	for row, status := range y[StatusColumn] {
		time := y[TimeColumn][row]
		switch {
		case !slices.Contains(s.Observation.Statuses, status):
			return fmt.Errorf("the status is %v in %s, but this model's are %v", status, s.Frame.Describe(row, nil), s.Observation.Statuses)
		case status == Between && !(y[UpperColumn][row] > time):
			return fmt.Errorf("the interval in %s is reversed: it runs from %v to %v", s.Frame.Describe(row, nil), time, y[UpperColumn][row])
		case entries != nil && late[row] == 1 && !(time > entries[row]):
			return fmt.Errorf("the interval in %s is empty or reversed: %s is %v, but the row enters at %v", s.Frame.Describe(row, nil), name, time, entries[row])
		}
	}
	if first := y[StatusColumn][0]; first != Exact && first != Between && !slices.ContainsFunc(y[StatusColumn], func(status float64) bool { return status != first }) {
		return fmt.Errorf("there are no events: %s is censored in every row, so the likelihood has no maximum", name)
	}
	return nil
}

// Accept checks new responses, given in the order of the file, and returns them in the engine's.
func (s *Spec) Accept(responses [][]float64) ([][]float64, error) {
	if len(responses) != len(s.Response.Y) {
		return nil, fmt.Errorf("the model has %s, not %d", suggest.Plural(len(s.Response.Y), "response"), len(responses))
	}
	ordered := slices.Clone(responses)
	for k, y := range responses {
		if len(y) != s.Frame.Rows() {
			return nil, fmt.Errorf("the model uses %s, but the new response has %d", suggest.Plural(s.Frame.Rows(), "row"), len(y))
		}
		ordered[k] = s.Frame.EngineOrder(y)
	}
	return ordered, s.Check(ordered)
}
