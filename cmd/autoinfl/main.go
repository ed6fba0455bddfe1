// Command autoinfl finds the rows, clusters or assumptions that a fitted model's conclusions hang on.
//
// Run "autoinfl help" for its commands. It exits with 0 when done, 1 if the data or the model cannot be
// analysed, 2 on wrong usage, and 130 if interrupted.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C then ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// failure marks an error that is not one of usage. Cobra's own errors, about flags and arguments, are.
type failure struct {
	error
}

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func rootCommand(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "autoinfl",
		Short: "Find the rows, clusters or assumptions that a fitted model's conclusions hang on",
		Long: `autoinfl perturbs a statistical model, derives the geometry of the perturbation, and measures
the influence of each row, cluster or assumption (Zhu, Ibrahim, Lee and Zhang, 2007).`,
		Example:       `  autoinfl analyze stackloss.csv --model 'stack.loss ~ Air.Flow + Water.Temp + Acid.Conc.'`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(analyzeCommand(args), deriveCommand(), geometryCommand(), geodesicCommand(), studyCommand(), verifyCommand(), versionCommand())
	root.PersistentFlags().Func("arguments", "read more arguments from `FILE`, a JSON array of strings", func(string) error {
		return errors.New("a file of arguments cannot name another")
	})
	addMessagesFlag(root, args)
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	return root
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	expanded, err := expandArguments(args)
	if err != nil {
		root := rootCommand(args)
		root.SetErr(stderr)
		tellError(root, "usage", err.Error(), "")
		return exitUsage
	}
	root := rootCommand(expanded)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		tellError(command, "interrupted", "interrupted", "")
		return exitInterrupted
	}
	printEarlierWarnings(command, err)
	if _, ok := errors.AsType[failure](err); ok {
		tellError(command, failureCode(err), err.Error(), "")
		return exitFailure
	}
	text := strings.Join(strings.Fields(strings.ReplaceAll(err.Error(), "\n\nDid you mean this?", "; did you mean")), " ")
	tellError(command, "usage", text, fmt.Sprintf("\nRun '%s --help' for usage.", command.CommandPath()))
	return exitUsage
}
