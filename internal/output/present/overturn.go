package present

import (
	"fmt"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/influence/overturn"
)

// Change is one of the two ways to overturn a finding.
type Change struct {
	Key string // its name in JSON and in file names
	*autoinfl.Reversal
}

// Changes returns the change of significance, and then that of sign.
func Changes(o *autoinfl.Overturning) [2]Change {
	return [2]Change{{"significance", &o.Significance}, {"sign", &o.Sign}}
}

// Interval returns the ends of Wald's 95% interval.
func Interval(r autoinfl.Removal) (lower, upper float64) {
	return r.Estimate - overturn.Critical*r.SE, r.Estimate + overturn.Critical*r.SE
}

// IsSignificant reports whether that interval leaves out zero.
func IsSignificant(r autoinfl.Removal) bool {
	lower, upper := Interval(r)
	return lower > 0 || upper < 0
}

func checkOverturnings(all []autoinfl.Overturning) error {
	for i := range all {
		for _, change := range Changes(&all[i]) {
			if len(change.Path) == 0 {
				return fmt.Errorf("the search to change the %s of %q has no path", change.Key, all[i].Name)
			}
		}
	}
	return nil
}
