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
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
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
	root.SetArgs(append([]string{}, args...)) // nil would mean os.Args
	return root
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil {
		fmt.Fprintln(stderr, "autoinfl: interrupted")
		return exitInterrupted
	}
	printEarlierWarnings(command, err)
	if _, ok := errors.AsType[failure](err); ok {
		fmt.Fprintln(stderr, "autoinfl:", safetext.Terminal(err.Error()))
		return exitFailure
	}
	message := strings.Join(strings.Fields(strings.ReplaceAll(err.Error(), "\n\nDid you mean this?", "; did you mean")), " ")
	fmt.Fprintf(stderr, "autoinfl: %s\nRun '%s --help' for usage.\n", safetext.Terminal(message), command.CommandPath())
	return exitUsage
}

func warn(command *cobra.Command, message string) {
	fmt.Fprintln(command.ErrOrStderr(), "warning:", safetext.Terminal(message))
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "(development)"
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(command.OutOrStdout(), "autoinfl version", version())
			return failed(err)
		},
	}
}
