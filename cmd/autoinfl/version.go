package main

import (
	"fmt"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/internal/input/flagtext"
)

// protocol rises when the command gains something that the R or the Python package needs. A build from a
// clone may have no version, so this is what they check.
const protocol = 1

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "(development)"
}

func versionCommand() *cobra.Command {
	format := "table"
	command := &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if format == "json" {
				return failed(writeJSON(command.OutOrStdout(), struct {
					Schema   int    `json:"schema"`
					Version  string `json:"version"`
					Protocol int    `json:"protocol"`
				}{schema, version(), protocol}))
			}
			_, err := fmt.Fprintln(command.OutOrStdout(), "autoinfl version", version())
			return failed(err)
		},
	}
	flagtext.Choice(command, &format, "format", "the form of the result", "table", "json")
	return command
}
