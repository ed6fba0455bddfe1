package main

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var small = study{sets: 10, replicates: 39, seed: 1}

func TestTellsCleanDataFromPlanted(t *testing.T) {
	for _, d := range designs {
		finds, _, err := small.count(t.Context(), d, rand.New(rand.NewPCG(1, 1)))
		require.NoError(t, err, d.name)
		require.Equal(t, d.planted, finds > small.sets/2, "%s: %d finds", d.name, finds)
	}
}

func TestReportsAMiss(t *testing.T) {
	d := designs[0]
	d.low, d.high = 0.9, 1
	var out strings.Builder
	require.ErrorContains(t, small.run(t.Context(), &out, []design{d}), "outside its wanted range")
	require.Contains(t, out.String(), "| 90% to 100% | 0 | missed |")
}
