package main

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"
)

type named[T any] struct {
	name  string
	value T
}

func names[T any](table []named[T]) (list []string) {
	for _, entry := range table {
		list = append(list, entry.name)
	}
	return list
}

func find[T any](table []named[T], name string) T {
	return table[slices.Index(names(table), name)].value
}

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

// schema is the version of every command's JSON.
const schema = 1

func writeJSON(w io.Writer, document any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}
