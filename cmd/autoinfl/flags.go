package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/autoinfl/autoinfl/expr"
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

// splitList cuts at the commas that are outside parentheses and backquotes.
func splitList(lists ...string) (items []string) {
	for _, list := range lists {
		depth, quoted, start := 0, false, 0
		for i, r := range list + "," {
			switch {
			case r == '`':
				quoted = !quoted
			case r == '(' && !quoted:
				depth++
			case r == ')' && !quoted:
				depth--
			case r == ',' && (depth <= 0 && !quoted || i == len(list)):
				if item := unquote(list[start:i]); item != "" {
					items = append(items, item)
				}
				start = i + 1
			}
		}
	}
	return items
}

func unquote(name string) string {
	name = strings.TrimSpace(name)
	if len(name) > 2 && name[0] == '`' && strings.Index(name[1:], "`") == len(name)-2 {
		return name[1 : len(name)-1]
	}
	return name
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

// assignments reads NAME=VALUE, repeated or joined by commas.
func assignments(flag string, lists []string) (read []assignment, err error) {
	for _, item := range splitList(lists...) {
		at := strings.LastIndex(item, "=")
		if at <= 0 || unquote(item[:at]) == "" {
			return nil, fmt.Errorf("--%s takes NAME=VALUE, not %q", flag, item)
		}
		a := assignment{name: unquote(item[:at])}
		if a.value, err = number(flag, item[at+1:]); err != nil {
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

func byName(read []assignment) map[string]float64 {
	values := map[string]float64{}
	for _, a := range read {
		values[a.name] = a.value
	}
	return values
}

// expression parses a flag's text. Empty text gives the zero expression.
func expression(flag, text string) (expr.Expr, error) {
	if text == "" {
		return expr.Expr{}, nil
	}
	e, err := expr.Parse(text)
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
