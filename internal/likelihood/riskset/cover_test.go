package riskset

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestScatteredSpansAreSummedWithFewNodes(t *testing.T) {
	const leaves, count = 3000, 4000
	random, spans, values, want := rand.New(rand.NewPCG(1, 2)), make([]span, count), make([]float64, count), make([]float64, leaves)
	for i := range spans {
		hi := random.Int32N(leaves + 1)
		spans[i], values[i] = span{random.Int32N(hi + 1), hi}, float64(i)
		for leaf := spans[i].lo; leaf < hi; leaf++ {
			want[leaf] += values[i]
		}
	}
	c := levelled{cover: newCover(leaves, spans)}
	assert.Less(t, len(c.unions), 3*(leaves+count))
	nodes := make([]float64, c.size())
	c.toLeaves(nodes, values)
	assert.Equal(t, want, nodes[:leaves])

	for leaf := range leaves {
		nodes[leaf] = 1
	}
	c.toSpans(values, nodes)
	for i, s := range spans {
		assert.Equal(t, float64(s.hi-s.lo), values[i])
	}
}
