package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/testkit/manual"
)

func TestValuesMayBeExpressions(t *testing.T) {
	read, err := flagtext.Assignments("at", []string{"a=1/4,I(x==1)=-2^2"})
	require.NoError(t, err)
	assert.Equal(t, []flagtext.Assignment{{Name: "a", Value: 0.25}, {Name: "I(x==1)", Value: -4}}, read)
}

func TestTheShownCommandSplitsIntoTheSameWords(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.String(), 1, 4).Draw(t, "words")
		split, err := manual.Words(shellWords(slices.Clone(words)))
		require.NoError(t, err)
		assert.Equal(t, words, split)
	})
}
