// Package flagtext reads the text of flags: choices, numbers, assignments and expressions.
package flagtext

import (
	"fmt"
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
	return Among(word, c.allowed)
}

// Among returns an error that lists the allowed words, unless this is one.
func Among(word string, allowed []string) error {
	if slices.Contains(allowed, word) {
		return nil
	}
	return fmt.Errorf("it must be one of %s%s", strings.Join(allowed, ", "), suggest.Hint(word, allowed))
}

// Choice adds a flag that takes one of a few words.
func Choice(command *cobra.Command, value *string, name, usage string, allowed ...string) {
	command.Flags().Var(choice{value, allowed}, name, usage+": "+strings.Join(allowed, ", "))
	Complete(command, name, allowed)
}

// Complete offers words for a flag to the shell.
func Complete(command *cobra.Command, flag string, words []string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// Split cuts lists whose items are not names.
func Split(lists ...string) []string { return namelist.Split(nil, lists...) }

// Number reads a number, or an expression without variables such as 1/3 or log(2).
func Number(flag, text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if e, syntax := expr.Parse(text); err != nil && syntax == nil {
		value, err = e.Eval(nil)
	}
	if err != nil || math.IsNaN(value) {
		return 0, fmt.Errorf("--%s: %q is not a number", flag, text)
	}
	return value, nil
}

// Numbers reads a list of finite numbers.
func Numbers(flag, list string) (values []float64, err error) {
	for _, text := range Split(list) {
		value, err := Number(flag, text)
		if err != nil {
			return nil, err
		} else if math.IsInf(value, 0) {
			return nil, fmt.Errorf("--%s: %q is not finite", flag, text)
		}
		values = append(values, value)
	}
	return values, nil
}

// Assignment is NAME=VALUE.
type Assignment struct {
	Name  string
	Value float64
}

// CutValue cuts NAME=VALUE at the last "=", as a name may hold others.
func CutValue(item string) (name, value string, found bool) {
	at := strings.LastIndex(item, "=")
	if at < 0 {
		return "", "", false
	}
	name = namelist.Unquote(item[:at])
	return name, item[at+1:], name != ""
}

func isAssignment(item string) bool {
	_, value, found := CutValue(item)
	_, err := Number("", value)
	return found && err == nil
}

// Assignments reads NAME=VALUE, repeated or joined by commas.
func Assignments(flag string, lists []string) (read []Assignment, err error) {
	for _, item := range namelist.SplitAfter(isAssignment, lists...) {
		name, value, found := CutValue(item)
		if !found {
			return nil, fmt.Errorf("--%s takes NAME=VALUE, not %q", flag, item)
		}
		a := Assignment{Name: name}
		if a.Value, err = Number(flag, value); err != nil {
			return nil, err
		}
		if math.IsInf(a.Value, 0) {
			return nil, fmt.Errorf("--%s: %q is not finite", flag, item)
		}
		if slices.ContainsFunc(read, func(b Assignment) bool { return b.Name == a.Name }) {
			return nil, fmt.Errorf("--%s gives %q twice", flag, a.Name)
		}
		read = append(read, a)
	}
	return read, nil
}

// Names returns those that are assigned to.
func Names(read []Assignment) (names []string) {
	for _, a := range read {
		names = append(names, a.Name)
	}
	return names
}

// ByName returns the values by name.
func ByName(read []Assignment) map[string]float64 {
	values := map[string]float64{}
	for _, a := range read {
		values[a.Name] = a.Value
	}
	return values
}

// Expression parses a flag's text, in which these names are variables. Empty text gives the zero
// expression.
func Expression(flag, text string, names []string) (expr.Expr, error) {
	if text == "" {
		return expr.Expr{}, nil
	}
	e, err := expr.ParseWith(text, names)
	if err != nil {
		return e, fmt.Errorf("--%s: %w", flag, err)
	}
	return e, nil
}

// Only refuses flags that would otherwise be ignored.
func Only(command *cobra.Command, allowed bool, when string, flags ...string) error {
	for _, flag := range flags {
		if !allowed && command.Flags().Changed(flag) {
			return fmt.Errorf("--%s applies only %s", flag, when)
		}
	}
	return nil
}
