package simulate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/internal/likelihood/censoring"
	"github.com/autoinfl/autoinfl/internal/spec"
)

// The laws of censoring, in words. Each is independent of the simulated time, so the likelihood of what is
// seen stays right. The first is the conditional bootstrap of Davison and Hinkley (1997, §3.5).
const (
	conditionalLaw = "a censored row keeps its censoring time, and any other draws one from the Kaplan–Meier law of those beyond its own time"
	ownLimitsLaw   = "a row censored on one side keeps its limit, a row censored to an interval is inspected at steps of that interval's length, and any other is seen exactly"
)

// censor hides simulated times as the data's were hidden.
type censor struct {
	law           string
	y             [][]float64            // the data
	entries, late []float64              // each row's time of entry, and 1 if that truncates it
	bottom, top   float64                // the ends of the support
	side          float64                // 1 if all censoring is on the right, −1 if on the left, and else 0
	limits        *censoring.Conditional // the law of side × the censoring time; nil if side is 0
}

func newCensor(s *spec.Spec, y [][]float64) *censor {
	o := s.Observation
	c := &censor{law: ownLimitsLaw, y: y, entries: s.Frame.Made(o.Entry), late: s.Frame.Made(o.Late)}
	c.bottom, c.top = spec.Ends(s.Response.Parts[0].Support)
	if len(o.Statuses) > 2 {
		return c
	}
	c.law, c.side = conditionalLaw, 1
	if o.Statuses[1] == spec.Below {
		c.side = -1
	}
	times, censored := make([]float64, len(y[0])), make([]bool, len(y[0]))
	entries := slices.Clone(c.entries)
	for row, time := range y[spec.TimeColumn] {
		times[row], censored[row] = c.side*time, y[spec.StatusColumn][row] != spec.Exact
		if entries != nil && c.late[row] == 0 {
			entries[row] = math.Inf(-1)
		}
	}
	c.limits = censoring.NewConditional(times, censored, entries)
	return c
}

// after returns the simulator that censors another's draws.
func (c *censor) after(complete Simulator) Simulator {
	return func(ctx context.Context, y [][]float64, random *rand.Rand) error {
		if err := c.truncated(ctx, complete, y[spec.TimeColumn], random); err != nil {
			return err
		}
		for row, time := range y[spec.TimeColumn] {
			lower, status, upper := c.hide(row, time, random)
			y[spec.TimeColumn][row], y[spec.StatusColumn][row] = lower, status
			if len(y) > spec.UpperColumn {
				y[spec.UpperColumn][row] = upper
			}
		}
		return nil
	}
}

// truncated draws each time given that it is past the row's entry, by rejection.
func (c *censor) truncated(ctx context.Context, complete Simulator, times []float64, random *rand.Rand) error {
	const mostRounds = 20_000
	if err := complete(ctx, [][]float64{times}, random); err != nil || c.entries == nil {
		return err
	}
	again := [][]float64{make([]float64, len(times))}
	for range mostRounds {
		if err := complete(ctx, again, random); err != nil {
			return err
		}
		done := true
		for row, entry := range c.entries {
			if c.late[row] == 1 && times[row] <= entry {
				times[row], done = again[0][row], false
			}
		}
		if done {
			return nil
		}
	}
	return errors.New("some row enters so late that the model hardly ever lets it live that long")
}

// hide returns what would be seen of a time in a row.
// A row that was seen in (a, a + h) is inspected at a + kh for every integer k.
func (c *censor) hide(row int, time float64, random *rand.Rand) (lower, status, upper float64) {
	limit, was := c.y[spec.TimeColumn][row], c.y[spec.StatusColumn][row]
	if c.limits != nil {
		limit, was = c.side*c.limits.Draw(row, random), 1-c.side // Above or Below
	}
	switch {
	case was == spec.Above && time > limit, was == spec.Below && time < limit:
		return limit, was, limit
	case was != spec.Between:
		return time, spec.Exact, time
	}
	step := c.y[spec.UpperColumn][row] - limit
	lower = limit + step*math.Floor((time-limit)/step)
	upper = lower + step
	switch {
	case lower <= c.bottom:
		return upper, spec.Below, upper
	case upper >= c.top:
		return lower, spec.Above, lower
	}
	return lower, spec.Between, upper
}
