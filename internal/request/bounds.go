package request

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/model"
)

func isBound(item string) bool {
	_, limits, _ := flagtext.CutValue(item)
	return strings.Contains(limits, ":")
}

// bound applies --positive and --bounds.
func (f *modelFlags) bound(params []model.Param) error {
	var names []string
	for _, p := range params {
		names = append(names, p.Name)
	}
	items := namelist.SplitAfter(isBound, f.bounds...)
	for _, name := range namelist.Split(names, f.positive...) {
		items = append(items, "`"+name+"`=0:inf")
	}
	for _, item := range items {
		name, limits, _ := flagtext.CutValue(item)
		low, high, ok := strings.Cut(limits, ":")
		if !ok {
			return fmt.Errorf("--bounds takes NAME=LOW:HIGH, not %q", item)
		}
		j := slices.Index(names, name)
		if j < 0 {
			return fmt.Errorf("%q has bounds but no --param", name)
		}
		var errs [2]error
		params[j].Lower, errs[0] = flagtext.Number("bounds", low)
		params[j].Upper, errs[1] = flagtext.Number("bounds", high)
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		} else if params[j].Lower >= params[j].Upper {
			return fmt.Errorf("--bounds %q leaves no room", item)
		}
	}
	return nil
}
