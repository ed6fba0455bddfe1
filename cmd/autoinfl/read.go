package main

import (
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

func (f *analyzeFlags) read(command *cobra.Command, path string) (*table.Table, error) {
	ctx := command.Context()
	return abandonable(ctx, func() (*table.Table, error) {
		if path == "-" {
			return load.Read(ctx, command.InOrStdin(), f.reading)
		}
		return load.File(ctx, path, f.reading)
	})
}

// abandonable gives up on work soon after the context ends, even where the work cannot notice: while
// it waits for a terminal or a pipe, or interprets millions of distinct cells on a column's first use.
func abandonable[T any](ctx context.Context, work func() (*T, error)) (*T, error) {
	const grace = 200 * time.Millisecond
	var result *T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
	}
	select {
	case <-done: //nolint:errcheck // the context's error is the one to report
	case <-time.After(grace):
	}
	return nil, ctx.Err()
}

// withWarnings attaches to an error the warnings that no result will now carry.
func withWarnings(err error, warnings []autoinfl.Warning) error {
	failure := &stored.Failure{Err: err}
	for _, w := range warnings {
		failure.Warnings = append(failure.Warnings, stored.Warning(w))
	}
	return failure
}

func printEarlierWarnings(command *cobra.Command, err error) {
	if failure, ok := errors.AsType[*stored.Failure](err); ok {
		for _, w := range failure.Warnings {
			warn(command, w.Code, w.Message)
		}
	}
}
