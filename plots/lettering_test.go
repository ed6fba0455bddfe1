package plots

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/output/chart"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
)

// labelled returns a figure whose one stand-out, the sixth row, has this label.
func labelled(t *testing.T, label string, fontDirectories ...string) Figure {
	r := resulttest.Rows(15)
	r.Components.ID = resulttest.Cycle{label}
	require.Equal(t, []int{5}, r.StandOuts.Indices)
	charts, err := chart.Build(r, autoinfl.Observations{}, chart.PointLimit)
	require.NoError(t, err)
	return newFigure(charts[0], newTypecase(fontDirectories))
}

func drawn(t *testing.T, f Figure, format string) string {
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, format))
	return out.String()
}

func TestALabelThatNoFontDrawsBecomesItsPosition(t *testing.T) {
	want := drawn(t, labelled(t, "#6"), "png")
	for _, label := range []string{"東京", "القاهرة"} {
		f := labelled(t, label)
		assert.Equal(t, []string{label}, f.Undrawable)
		assert.Zero(t, bytes.Compare([]byte(want), []byte(drawn(t, f, "png"))), label)
		assert.Contains(t, drawn(t, f, "svg"), label)
	}
	assert.Empty(t, labelled(t, "Zürich, Αθήνα, Київ").Undrawable)
}

func TestAMissingLetterIsBorrowedFromTheComputersFonts(t *testing.T) {
	other, err := sfnt.Parse(goregular.TTF)
	require.NoError(t, err)
	own := font.DefaultCache.Lookup(sans(labelSize), labelSize).Face
	letter := '¡'
	for draws(own, letter) || !draws(other, letter) {
		letter++
		require.Less(t, letter, rune(0xffff), "the other font has no letter of its own")
	}
	label, directory := string(letter), t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(directory, "damaged.ttf"), []byte("no font"), 0o600))
	without := labelled(t, label, directory)
	require.Equal(t, []string{label}, without.Undrawable)

	require.NoError(t, os.WriteFile(filepath.Join(directory, "other.ttf"), goregular.TTF, 0o600))
	with := labelled(t, label, directory)
	assert.Empty(t, with.Undrawable)
	assert.NotEqual(t, len(drawn(t, without, "png")), len(drawn(t, with, "png")))
}
