package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
)

const argumentsFlag = "--arguments"

// expandArguments replaces each --arguments FILE by the strings in the file, which are not expanded again.
func expandArguments(args []string) (expanded []string, err error) {
	for i := 0; i < len(args); i++ {
		path, found := strings.CutPrefix(args[i], argumentsFlag+"=")
		switch {
		case args[i] == "--":
			return append(expanded, args[i:]...), nil
		case args[i] == argumentsFlag && i+1 < len(args):
			i++
			path = args[i]
		case !found:
			expanded = append(expanded, args[i])
			continue
		}
		more, err := readArguments(path)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", argumentsFlag, err)
		}
		expanded = append(expanded, more...)
	}
	return expanded, nil
}

func readArguments(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var items []*string // so that null is not taken for an empty string
	if err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &items); err != nil {
		return nil, fmt.Errorf("%s must hold a JSON array of strings: %w", path, err)
	}
	args := make([]string, len(items))
	for i, item := range items {
		if item == nil {
			return nil, fmt.Errorf("%s must hold a JSON array of strings, but item %d is null", path, i+1)
		}
		args[i] = *item
	}
	return args, nil
}
