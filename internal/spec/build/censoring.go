package build

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
	"github.com/autoinfl/autoinfl/internal/spec"
	"github.com/autoinfl/autoinfl/internal/spec/formula"
	"github.com/autoinfl/autoinfl/model"
)

// censored adds the response of Surv(), with its status and any upper end and entry.
func (b *builder) censored(s formula.Surv, support model.Support) error {
	if support == model.Count || support == model.Binary {
		return errors.New("Surv() needs a continuous response, such as the family weibull, gaussian or cox")
	}
	time, err := b.values(s.Time)
	if err != nil {
		return err
	}
	var status, upper []float64
	if s.Kind == formula.Interval || s.Kind == formula.Interval2 {
		time, status, upper, err = b.intervals(s, slices.Clone(time), support)
	} else {
		status, err = b.events(s)
	}
	if err != nil {
		return err
	}
	b.addResponse(s.Time, support, time)
	b.Response.Y = append(b.Response.Y, status)
	o := spec.Observation{Rule: spec.Censored, Statuses: []float64{spec.Exact}}
	between := slices.Contains(status, spec.Between)
	if between {
		b.Response.Y = append(b.Response.Y, upper)
		o.Statuses = append(o.Statuses, spec.Between)
	}
	// Simulated data may have a status that these have not.
	if between || slices.Contains(status, spec.Below) {
		o.Statuses = append(o.Statuses, spec.Below)
	}
	if between || len(o.Statuses) == 1 || slices.Contains(status, spec.Above) {
		o.Statuses = append(o.Statuses, spec.Above)
	}
	b.Observation = o
	if s.Kind == formula.Counting {
		err = b.entry(s.Entry, time, support)
	}
	return err
}

// events returns the status from a code of 0 and 1, of 1 and 2, or a condition.
func (b *builder) events(s formula.Surv) ([]float64, error) {
	codes, err := b.statusCodes(s.Status)
	if err != nil {
		return nil, err
	}
	lowest, highest := kernel.MinMax(codes)
	event, censored := 1.0, float64(spec.Above)
	if lowest >= 1 && highest >= 2 {
		event = 2
	}
	if s.Kind == formula.Left {
		censored = spec.Below
	}
	status := make([]float64, len(codes))
	for row, code := range codes {
		switch code {
		case event:
			status[row] = spec.Exact
		case event - 1:
			status[row] = censored
		default:
			return nil, fmt.Errorf("the status %s is %v in %s; it must be 0 or 1, 1 or 2 (the higher is an event), or a condition such as %[1]s == %[2]v",
				s.Status.Name, code, b.Frame.Describe(row, nil))
		}
	}
	return status, nil
}

func (b *builder) statusCodes(v formula.Variable) ([]float64, error) {
	if constant, ok := v.Expr.Number(); ok {
		return slices.Repeat([]float64{constant}, b.Frame.Rows()), nil
	}
	name := v.Expr.Name()
	if name == "" {
		return b.values(v)
	}
	codes, levels, err := b.Frame.Column(name)
	if err == nil && stored.IsText(levels) {
		return nil, fmt.Errorf("the status %s is %q in %s; say which value is the event, as in %[1]s == %[2]q", v.Name, levels[int(codes[0])], b.Frame.Describe(0, nil))
	}
	return codes, err
}

// intervals returns the time, the status and the upper end. An interval that is open at one end, or reaches
// the end of the support, is censored on that side, and one of no length is exact.
func (b *builder) intervals(s formula.Surv, time []float64, support model.Support) (_, status, upper []float64, err error) {
	if upper, err = b.values(s.Upper); err != nil {
		return nil, nil, nil, err
	}
	upper, status = slices.Clone(upper), slices.Repeat([]float64{spec.Between}, len(time))
	if s.Kind == formula.Interval {
		codes, err := b.statusCodes(s.Status)
		if err != nil {
			return nil, nil, nil, err
		}
		copy(status, codes)
	}
	bottom, top := spec.Ends(support)
	for row := range time {
		openBelow, openAbove := !(time[row] > bottom), !(upper[row] < top)
		switch {
		case !slices.Contains([]float64{spec.Above, spec.Exact, spec.Below, spec.Between}, status[row]):
			return nil, nil, nil, fmt.Errorf("the status %s is %v in %s; it must be 0 (right-censored), 1 (an event), 2 (left-censored) or 3 (an interval)",
				s.Status.Name, status[row], b.Frame.Describe(row, nil))
		case status[row] != spec.Between || time[row] < bottom:
		case openBelow && openAbove:
			return nil, nil, nil, fmt.Errorf("the interval in %s is open at both ends, so it says nothing; leave the row out", b.Frame.Describe(row, nil))
		case openBelow:
			status[row], time[row] = spec.Below, upper[row]
		case openAbove:
			status[row] = spec.Above
		case time[row] == upper[row]:
			status[row] = spec.Exact
		}
		if status[row] != spec.Between {
			upper[row] = time[row]
		}
	}
	return time, status, upper, nil
}

// entry takes the times at which the rows came under observation.
func (b *builder) entry(v formula.Variable, time []float64, support model.Support) error {
	entries, err := b.Frame.Evaluate(v.Expr)
	if err = cmp.Or(err, b.Frame.NeedNumbers(v.Expr.Vars()...)); err != nil {
		return err
	}
	if b.Law.Ties != "" {
		support = model.Real
	}
	bottom, _ := spec.Ends(support)
	entries = slices.Clone(entries)
	late := make([]float64, len(entries))
	for row, entry := range entries {
		switch {
		case math.IsNaN(entry) || entry < bottom:
			return fmt.Errorf("the entry time %s is %v in %s, outside the support", v.Name, entry, b.Frame.Describe(row, nil))
		case entry > bottom:
			late[row] = 1
		case b.Law.Ties == "":
			entries[row] = time[row]
		}
	}
	b.Observation.Entry, b.Observation.Late = b.Frame.Make("entry", entries), b.Frame.Make("late", late)
	return nil
}

// completeTails derives one log tail from the other, where only one is given.
func completeTails(law *spec.Law) {
	switch {
	case law.LogSurvival.Defined() && !law.LogCDF.Defined():
		law.LogCDF = expr.Call("log1mexp", law.LogSurvival)
	case law.LogCDF.Defined() && !law.LogSurvival.Defined():
		law.LogSurvival = expr.Call("log1mexp", law.LogCDF)
	}
}
