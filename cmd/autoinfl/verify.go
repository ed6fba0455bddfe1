package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/internal/input/flagtext"
	"github.com/autoinfl/autoinfl/internal/verify"
)

// paperClaims is a variable so that a test can falsify one.
var paperClaims = verify.Run

type verification struct {
	Schema int `json:"schema"`
	verify.Report
}

func verifyCommand() *cobra.Command {
	format := "table"
	command := &cobra.Command{
		Use:   "verify",
		Short: "Compare the engine with every closed form in the paper",
		Long: `Compare the engine with every closed form in §2 to §4 of Zhu, Ibrahim, Lee and Zhang (2007), on
small built-in data. For a misprint, both the printed and the corrected value are shown. The exit
status is 1 if any line fails.`,
		Example: `  autoinfl verify
  autoinfl verify --format json`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			claims, err := paperClaims(command.Context())
			if err != nil {
				return failed(err)
			}
			report := verify.NewReport(claims)
			if format == "json" {
				err = writeJSON(command.OutOrStdout(), verification{schema, report})
			} else {
				err = report.WriteTable(command.OutOrStdout())
			}
			if err == nil && report.Failed > 0 {
				err = fmt.Errorf("the engine and the paper disagree on %d of %d lines", report.Failed, len(report.Lines))
			}
			return failed(err)
		},
	}
	flagtext.Choice(command, &format, "format", "the form of the result", "table", "json")
	return command
}
