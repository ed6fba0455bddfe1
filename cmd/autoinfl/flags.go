package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/expr"
	"github.com/autoinfl/autoinfl/internal/input/namelist"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// choice is a flag that takes one of a few words, and offers them to the shell.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "word" }

func (c choice) Set(word string) error {
	*c.value = word
	return among(word, c.allowed)
}

func among(word string, allowed []string) error {
	if slices.Contains(allowed, word) {
		return nil
	}
	return fmt.Errorf("it must be one of %s%s", strings.Join(allowed, ", "), suggest.Hint(word, allowed))
}

func choiceFlag(command *cobra.Command, value *string, name, usage string, allowed ...string) {
	command.Flags().Var(choice{value, allowed}, name, usage+": "+strings.Join(allowed, ", "))
	complete(command, name, allowed)
}

func complete(command *cobra.Command, flag string, words []string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// splitList cuts lists whose items are not names.
func splitList(lists ...string) []string { return namelist.Split(nil, lists...) }

// columnList gathers lists of columns for the reader, which alone can cut them, as it knows the header.
type columnList struct {
	entries *[]string
}

func (c columnList) String() string { return "[" + strings.Join(*c.entries, " ") + "]" }
func (c columnList) Type() string   { return "stringSlice" }

func (c columnList) Set(list string) error {
	if strings.Contains(list, `"`) {
		if names, err := csv.NewReader(strings.NewReader(list)).Read(); err == nil {
			*c.entries = append(*c.entries, names...)
			return nil
		}
	}
	*c.entries = append(*c.entries, list+",") // with the comma it is a list, even if a column has its name
	return nil
}

// number reads a number, or an expression without variables such as 1/3 or log(2).
func number(flag, text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if e, syntax := expr.Parse(text); err != nil && syntax == nil {
		value, err = e.Eval(nil)
	}
	if err != nil || math.IsNaN(value) {
		return 0, fmt.Errorf("--%s: %q is not a number", flag, text)
	}
	return value, nil
}

func numbers(flag, list string) (values []float64, err error) {
	for _, text := range splitList(list) {
		value, err := number(flag, text)
		if err != nil {
			return nil, err
		} else if math.IsInf(value, 0) {
			return nil, fmt.Errorf("--%s: %q is not finite", flag, text)
		}
		values = append(values, value)
	}
	return values, nil
}

type assignment struct {
	name  string
	value float64
}

// cutValue cuts NAME=VALUE at the last "=", as a name may hold others.
func cutValue(item string) (name, value string, found bool) {
	at := strings.LastIndex(item, "=")
	if at < 0 {
		return "", "", false
	}
	name = namelist.Unquote(item[:at])
	return name, item[at+1:], name != ""
}

func isAssignment(item string) bool {
	_, value, found := cutValue(item)
	_, err := number("", value)
	return found && err == nil
}

// assignments reads NAME=VALUE, repeated or joined by commas.
func assignments(flag string, lists []string) (read []assignment, err error) {
	for _, item := range namelist.SplitAfter(isAssignment, lists...) {
		name, value, found := cutValue(item)
		if !found {
			return nil, fmt.Errorf("--%s takes NAME=VALUE, not %q", flag, item)
		}
		a := assignment{name: name}
		if a.value, err = number(flag, value); err != nil {
			return nil, err
		}
		if math.IsInf(a.value, 0) {
			return nil, fmt.Errorf("--%s: %q is not finite", flag, item)
		}
		if slices.ContainsFunc(read, func(b assignment) bool { return b.name == a.name }) {
			return nil, fmt.Errorf("--%s gives %q twice", flag, a.name)
		}
		read = append(read, a)
	}
	return read, nil
}

func namesOf(read []assignment) (names []string) {
	for _, a := range read {
		names = append(names, a.name)
	}
	return names
}

func byName(read []assignment) map[string]float64 {
	values := map[string]float64{}
	for _, a := range read {
		values[a.name] = a.value
	}
	return values
}

// expression parses a flag's text, in which these names are variables. Empty text gives the zero
// expression.
func expression(flag, text string, names []string) (expr.Expr, error) {
	if text == "" {
		return expr.Expr{}, nil
	}
	e, err := expr.ParseWith(text, names)
	if err != nil {
		return e, fmt.Errorf("--%s: %w", flag, err)
	}
	return e, nil
}

// only refuses flags that would otherwise be ignored.
func only(command *cobra.Command, allowed bool, when string, flags ...string) error {
	for _, flag := range flags {
		if !allowed && command.Flags().Changed(flag) {
			return fmt.Errorf("--%s applies only %s", flag, when)
		}
	}
	return nil
}

// schema is the version of every command's JSON.
const schema = 1

func writeJSON(w io.Writer, document any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
