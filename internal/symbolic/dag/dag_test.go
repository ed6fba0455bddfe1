package dag_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/autoinfl/autoinfl/internal/symbolic/dag"
)

func TestEachNodeComesOnceAfterItsArguments(t *testing.T) {
	visits := 0
	fibonacci := func(n int) []int {
		visits++
		if n < 2 {
			return nil
		}
		return []int{n - 2, n - 1}
	}
	assert.Equal(t, []int{0, 1, 2, 3, 4, 5, 6}, dag.PostOrder(fibonacci, 4, 6, 4))
	assert.Equal(t, 7, visits)
}
