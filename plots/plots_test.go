package plots_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/testkit/resulttest"
	"github.com/autoinfl/autoinfl/plots"
)

func figures(t *testing.T, r *autoinfl.Result) []plots.Figure {
	t.Helper()
	all, err := plots.Figures(r)
	require.NoError(t, err)
	require.NotEmpty(t, all)
	return all
}

func written(t *testing.T, f plots.Figure, format string) []byte {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, format))
	return out.Bytes()
}

func svgTexts(t *testing.T, f plots.Figure) []string {
	t.Helper()
	var texts []string
	decoder := xml.NewDecoder(bytes.NewReader(written(t, f, "svg")))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		require.NoError(t, err)
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			texts = append(texts, string(text))
		}
	}
}

func TestEveryFigureIsWritten(t *testing.T) {
	results := resulttest.Awkward()
	results["full"] = resulttest.Full()
	for name, r := range results {
		for _, f := range figures(t, r) {
			assert.Regexp(t, "^[a-z-]+$", f.Name)
			assert.NotRegexp(t, "NaN|Inf", string(written(t, f, "svg")), "%s of %s", f.Name, name)
			assert.True(t, bytes.HasPrefix(written(t, f, "pdf"), []byte("%PDF-")), "%s of %s", f.Name, name)
		}
	}
}

func TestPNGShowsTheStandOutWhereTheDataPutIt(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(written(t, figures(t, resulttest.Rows(30))[0], "png")))
	require.NoError(t, err)
	size := picture.Bounds().Size()
	require.Equal(t, [2]int{1500, 975}, [2]int{size.X, size.Y})
	for pixel := range size.X * size.Y {
		x, y := pixel%size.X, pixel/size.X
		if r, g, b, _ := picture.At(x, y).RGBA(); r>>8 == 0xd5 && g>>8 == 0x5e && b == 0 {
			// Row 6 of 30 is the highest.
			assert.InDelta(t, 0.27, float64(x)/float64(size.X), 0.05)
			assert.InDelta(t, 0.12, float64(y)/float64(size.Y), 0.05)
			return
		}
	}
	t.Fatal("no stand-out is drawn")
}

func TestLabelsStayText(t *testing.T) {
	r := resulttest.Rows(30)
	r.Components.ID = resulttest.Cycle{"<u>&$\\x$\x1b東é"}
	f := figures(t, r)[0]
	assert.Contains(t, svgTexts(t, f), `<u>&$\x$\x1b東é`)
	assert.NotEmpty(t, written(t, f, "png"))
	assert.NotEmpty(t, written(t, f, "pdf"))
}

func TestPDFNeedsNoTemporaryFiles(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	assert.NotEmpty(t, written(t, figures(t, resulttest.Rows(30))[0], "pdf"))
}

func TestAFigureCanBeChanged(t *testing.T) {
	r := resulttest.Rows(30)
	r.Components.ID = resulttest.Cycle{"a", "b", "c", "d", "e", "first", "second"}
	f := figures(t, r)[0]
	require.Subset(t, svgTexts(t, f), []string{"first", "second"})
	f.Plot.Title.Text, f.Plot.Y.Max = "Figure 1", 13.2 // just below the first
	assert.Subset(t, svgTexts(t, f), []string{"Figure 1", "second"})
	assert.NotContains(t, svgTexts(t, f), "first")
}

func TestErrors(t *testing.T) {
	_, err := plots.Figures(nil)
	assert.ErrorContains(t, err, "nil")
	r := resulttest.Rows(5)
	f := figures(t, r)[0]
	assert.ErrorContains(t, f.Write(io.Discard, "gif"), `"gif" is not svg, png or pdf`)
	assert.ErrorContains(t, plots.Figure{}.Write(io.Discard, "svg"), "no plot")
	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	for _, format := range []string{"svg", "png", "pdf"} {
		assert.ErrorIs(t, f.Write(closed, format), io.ErrClosedPipe, format)
	}
	r.Components.SI[1] = math.Inf(1)
	_, err = plots.Figures(r)
	assert.ErrorContains(t, err, "SI holds +Inf")
}
