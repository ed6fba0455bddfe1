package load_test

import (
	"archive/zip"
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

// endless repeats a byte for ever, so a reader that returns has stopped at its limit.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestLineLimit(t *testing.T) {
	rows := "x,y\n" + strings.Repeat("1,2\n", 20_000)
	for _, c := range []struct {
		start string
		rest  endless
		want  string
	}{
		{"", 'a', "line 1 is past the limit of 16 MiB in a line"},
		{rows, '1', "line 20002 is past the limit of 16 MiB in a line"},
		{rows + `1,"`, '\n', "line 20002 has a quote that stays open past the limit of 16 MiB"},
	} {
		_, err := load.Read(t.Context(), io.MultiReader(strings.NewReader(c.start), c.rest), load.Options{})
		assert.ErrorContains(t, err, c.want)
	}
	_, err := read(t, "x,y\n"+strings.Repeat("1", 16<<20)+",2\n", load.Options{})
	assert.ErrorContains(t, err, "line 2 is past the limit of 16 MiB in a line")
}

func TestColumnLimit(t *testing.T) {
	_, err := read(t, strings.Repeat("a,", 100_000)+"a\n"+strings.Repeat("1,", 100_000)+"1\n", load.Options{})
	assert.ErrorContains(t, err, "line 1 is past the limit of 100000 columns")
}

func TestWorkbookLimitIsCheckedBeforeUnpacking(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 3 << 30})
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	_, err = read(t, file.String(), load.Options{})
	assert.ErrorContains(t, err, "past the limit of 2048 MiB in an unpacked workbook")
}

// The last member is damaged, so a reader that names a limit has stopped long before it.
func TestGzipIsRefusedFromItsRateOfExpansion(t *testing.T) {
	mebibyte := pack(t, strings.Repeat("1,2\n", 1<<18))
	for _, start := range []string{"x,y\n", "PAR1\x15"} {
		file := pack(t, start) + strings.Repeat(mebibyte, 9000) + "damage"
		_, err := read(t, file, load.Options{})
		require.ErrorContains(t, err, "past the limit")
		_, err = load.Read(t.Context(), strings.NewReader(file), load.Options{})
		require.ErrorContains(t, err, "past the limit")
	}
}

func TestWorkbookExpansion(t *testing.T) {
	_, err := read(t, bookOf(t, sheetOf(strings.Repeat("<c/>", 9<<20)), ""), load.Options{})
	require.ErrorContains(t, err, "past the limit of 100 times its own size")
	_, err = read(t, bookOf(t, sheetOf(textCell(strings.Repeat("a", 17<<20))), ""), load.Options{})
	require.ErrorContains(t, err, "past the limit of 16 MiB in a line")
}
