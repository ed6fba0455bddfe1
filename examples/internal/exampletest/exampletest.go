// Package exampletest checks an example against its recorded output.
package exampletest

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Check runs an example from the repository's root, and compares what it writes with output.txt.
func Check(t *testing.T, run func(context.Context, io.Writer) error) {
	t.Helper()
	want, err := os.ReadFile("output.txt")
	require.NoError(t, err)
	t.Chdir("../..")
	var got strings.Builder
	require.NoError(t, run(t.Context(), &got))
	require.Equal(t, string(want), got.String())
}
