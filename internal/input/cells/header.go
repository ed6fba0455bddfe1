package cells

import (
	"slices"

	"github.com/autoinfl/autoinfl/internal/input/namelist"
)

// forHeader returns the settings with each list among the text columns cut into the header's names.
func (s *Settings) forHeader(names []string) *Settings {
	resolved := *s
	resolved.TextColumns = nil
	for _, entry := range s.TextColumns {
		if slices.Contains(names, entry) {
			resolved.TextColumns = append(resolved.TextColumns, entry)
		} else {
			resolved.TextColumns = append(resolved.TextColumns, namelist.Split(names, entry)...)
		}
	}
	return &resolved
}
