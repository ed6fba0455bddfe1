package suggest

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	columns := []string{"", "Air.Flow", "Water.Temp", "x1", "X1", "größe"}
	for name, want := range map[string]string{
		"air flow": "Air.Flow", "Ari.Flow": "Air.Flow", "Water": "Water.Temp", "X1.": "X1", "GRÖßE": "größe",
		"y": "", "": "", "...": "", "pressure": "", strings.Repeat("Water", 50): "",
	} {
		got, near := Nearest(name, columns)
		assert.Equal(t, want, got, name)
		assert.Equal(t, want != "", near, name)
	}
}
