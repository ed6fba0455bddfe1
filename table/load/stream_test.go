package load_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

func pack(t testing.TB, file string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, file)
	require.NoError(t, errors.Join(err, w.Close()))
	return out.String()
}

func TestEveryFormatFromAFileAPipeAndGzip(t *testing.T) {
	for name, plain := range map[string]string{"text": respell("\n", "\r\n"), "workbook": cleanWorkbook(t), "Parquet": cleanParquet(t)} {
		for _, file := range []string{plain, pack(t, plain), pack(t, plain[:9]) + pack(t, plain[9:])} {
			path := filepath.Join(t.TempDir(), "any name.dat")
			require.NoError(t, os.WriteFile(path, []byte(file), 0o600))
			data, err := load.File(t.Context(), path, load.Options{})
			require.NoError(t, err, name)
			got, err := contentsOf(data)
			require.NoError(t, err, name)
			assert.Equal(t, contents{Columns: cleanColumns}, got, name)

			for _, stream := range []io.Reader{pipe(t, file), iotest.OneByteReader(strings.NewReader(file)), iotest.DataErrReader(strings.NewReader(file))} {
				data, err = load.Read(t.Context(), stream, load.Options{})
				require.NoError(t, err, name)
				got, err = contentsOf(data)
				require.NoError(t, err, name)
				assert.Equal(t, contents{Columns: cleanColumns}, got, name)
			}
		}
	}
}

// pipe returns what standard input is in a pipeline.
func pipe(t *testing.T, content string) *os.File {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() { r.Close() })
	go func() {
		defer w.Close()
		_, _ = w.WriteString(content) // the reader would miss what was not written
	}()
	return r
}

func TestAFileCutShortIsNeverAShorterTable(t *testing.T) {
	for name, file := range map[string]string{"gzip": pack(t, clean), "workbook": cleanWorkbook(t), "Parquet": cleanParquet(t)} {
		for size := 0; size < len(file); size += 1 + size/20 {
			_, err := read(t, file[:size], load.Options{})
			assert.Error(t, err, "%d bytes of %s", size, name)
		}
	}
	broken := errors.New("the disk failed")
	_, err := load.Read(t.Context(), io.MultiReader(strings.NewReader("x\n"+strings.Repeat("1\n", 300_000)), iotest.ErrReader(broken)), load.Options{})
	assert.ErrorIs(t, err, broken)
}

func TestFileErrorsNameThePath(t *testing.T) {
	folder := t.TempDir()
	_, err := load.File(t.Context(), folder, load.Options{})
	require.ErrorContains(t, err, "is a folder")
	_, err = load.File(t.Context(), filepath.Join(folder, "none.csv"), load.Options{})
	require.ErrorIs(t, err, os.ErrNotExist)
	_, err = load.File(t.Context(), "../../testdata/awkward/short-row.csv", load.Options{})
	require.ErrorContains(t, err, "short-row.csv: line ")
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := load.Read(ctx, strings.NewReader(clean), load.Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

// cancelling ends a context at its nth check.
type cancelling struct {
	context.Context
	checks atomic.Int64
}

func (c *cancelling) Err() error {
	if c.checks.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestEveryReaderStopsPartWay(t *testing.T) {
	text := "x,y\n" + strings.Repeat("1,2\n", 400_000)
	for name, file := range map[string]string{
		"text":     text,
		"gzip":     pack(t, text),
		"workbook": bookOf(t, sheetOf(slices.Repeat([]string{"<c><v>1</v></c>"}, 3000)...), ""),
		"Parquet":  toParquet(t, make([]struct{ X int32 }, 100_000), parquet.PageBufferSize(4096)),
	} {
		const plenty = 1 << 40
		ctx := &cancelling{Context: t.Context()}
		ctx.checks.Store(plenty)
		_, err := load.Read(ctx, bytes.NewReader([]byte(file)), load.Options{})
		require.NoError(t, err, name)
		checks := plenty - ctx.checks.Load()
		require.Greater(t, checks, int64(15), name)
		ctx.checks.Store(checks / 2)
		_, err = load.Read(ctx, bytes.NewReader([]byte(file)), load.Options{})
		assert.ErrorIs(t, err, context.Canceled, name)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]load.Options{
		"--separator": {Separator: "ab"}, "--decimal": {Decimal: ";"}, "--encoding": {Encoding: "klingon"},
		"--date-order": {DateOrder: "ydm"}, "--skip": {Skip: -1},
	} {
		assert.ErrorContains(t, o.Validate(), want)
	}
	_, err := read(t, clean, load.Options{Sheet: "1"})
	require.ErrorContains(t, err, "not an Excel workbook")
	_, err = read(t, clean, load.Options{TextColumns: []string{"Dose"}})
	require.ErrorContains(t, err, `--text-columns: no column is named "Dose"; did you mean "dose"?`)
}
