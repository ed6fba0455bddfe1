package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOutput(t *testing.T) {
	want, err := os.ReadFile("output.txt")
	require.NoError(t, err)
	t.Chdir("../..")
	var got strings.Builder
	require.NoError(t, run(t.Context(), &got))
	require.Equal(t, string(want), got.String())
}
