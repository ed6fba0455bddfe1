package load

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

func TestGzipStopsAtTheUnpackedLimit(t *testing.T) {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, err := w.Write(make([]byte, 100))
	require.NoError(t, errors.Join(err, w.Close()))
	packed := bytes.Clone(file.Bytes())
	u, err := newUnpacker(t.Context(), &file, nil)
	require.NoError(t, err)
	require.NoError(t, u.gzip.Reset(bytes.NewReader(packed)))
	u.size = int64(cells.UnpackedLimit.Most)<<20 - 99
	_, err = io.ReadAll(u)
	require.ErrorContains(t, err, "past the limit of 8192 MiB of unpacked data")
}
