package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/internal/fit"
	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/likelihood"
	"github.com/autoinfl/autoinfl/internal/output/safetext"
	"github.com/autoinfl/autoinfl/internal/spec/assemble"
)

// message is a line of standard error under --messages json.
type message struct {
	Kind    string `json:"kind"`
	Code    string `json:"code"`
	Message string `json:"message"`
}

// addMessagesFlag looks ahead for the flag, as an error may come before it is parsed.
func addMessagesFlag(root *cobra.Command, args []string) {
	format := "text"
	flagtext.Choice(root, &format, "messages", "the form of warnings and errors", "text", "json")
	root.PersistentFlags().AddFlag(root.Flags().Lookup("messages"))
	at := slices.Index(args, "--messages")
	if slices.Contains(args, "--messages=json") || at >= 0 && at+1 < len(args) && args[at+1] == "json" {
		format = "json"
	}
}

// tell writes a message as JSON if that is asked for, and otherwise the text.
func tell(command *cobra.Command, m message, text string) {
	if flag := command.Flag("messages"); flag != nil && flag.Value.String() == "json" {
		_ = writeJSON(command.ErrOrStderr(), m) // there is nowhere left to report it
		return
	}
	fmt.Fprintln(command.ErrOrStderr(), text)
}

func warn(command *cobra.Command, code, text string) {
	tell(command, message{"warning", code, text}, "warning: "+safetext.Terminal(text))
}

func tellError(command *cobra.Command, code, text, advice string) {
	tell(command, message{"error", code, text}, "autoinfl: "+safetext.Terminal(text)+advice)
}

// failureCode names the kind of an error that is not one of usage.
func failureCode(err error) string {
	if failure, ok := errors.AsType[*fit.Failure](err); ok {
		return map[fit.Kind]string{fit.Stuck: "no-convergence", fit.Runaway: "infinite-estimate", fit.Flat: "not-identified"}[failure.Kind]
	}
	if _, ok := errors.AsType[*likelihood.NotFinite](err); ok {
		return "not-finite"
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return "file"
	}
	if errors.Is(err, assemble.ErrNoDensity) {
		return "not-a-density"
	}
	return "cannot-analyse"
}
