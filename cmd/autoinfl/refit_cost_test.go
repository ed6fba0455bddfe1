package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheHeadlineIsRefittedUnaskedOnlyIfThatIsCheap(t *testing.T) {
	assert.True(t, cheapToRefit("table", 50_000, 100))
	assert.True(t, cheapToRefit("table", 3000, 400))
	assert.False(t, cheapToRefit("table", 50_001, 2))
	assert.False(t, cheapToRefit("table", 3000, 1000))
}
