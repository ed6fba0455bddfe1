package parallel

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryTaskRunsOnceAndTheLowestErrorWins(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 2, 3, 8} {
		runtime.GOMAXPROCS(cores)
		for _, run := range []func(context.Context, int, func(int, int) error) error{Run, InOrder} {
			for _, tasks := range []int{0, 1, 2, 7, 100} {
				calls := make([]int, tasks)
				require.NoError(t, run(t.Context(), tasks, func(worker, task int) error {
					if calls[task]++; worker >= Workers(tasks) {
						return fmt.Errorf("worker %d", worker)
					}
					return nil
				}))
				require.Equal(t, slices.Repeat([]int{1}, tasks), calls)
			}
			require.EqualError(t, run(t.Context(), 100, func(_, task int) error {
				if task < 45 {
					return nil
				}
				return fmt.Errorf("task %d", task)
			}), "task 45")
		}
	}
}

func TestCancellationIsReported(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	require.ErrorIs(t, Run(ctx, 1000, func(int, int) error {
		cancel()
		return nil
	}), context.Canceled)
}
