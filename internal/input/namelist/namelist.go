// Package namelist cuts lists at their commas, where a name may hold commas itself.
package namelist

import (
	"slices"
	"strings"
)

// Split cuts each list so that as few items as possible are unknown. Where that leaves a choice, it
// cuts at the commas outside brackets and backquotes. Items lose the backquotes around them.
func Split(known []string, lists ...string) (items []string) {
	names, mostCommas := map[string]bool{}, 0
	for _, name := range known {
		names[name], names[strings.ReplaceAll(name, "`", "")] = true, true
		mostCommas = max(mostCommas, strings.Count(name, ","))
	}
	read := func(pieces []string) string {
		item := strings.TrimSpace(strings.Join(pieces, ","))
		if names[item] {
			return item
		}
		return Unquote(item)
	}
	for _, list := range lists {
		pieces := strings.Split(list, ",")
		// The best reading of the pieces from i on has so many unknown, and a first item of this length.
		unknown, length := make([]int, len(pieces)+1), make([]int, len(pieces))
		for i := range slices.Backward(pieces) {
			rest := pieces[i:]
			length[i] = closedLength(rest)
			unknown[i] = unknown[i+length[i]]
			if item := read(rest[:length[i]]); item != "" && !names[item] {
				unknown[i] += length[i]
			}
			for n := 1; n <= min(len(rest), mostCommas+1); n++ {
				if unknown[i+n] < unknown[i] && names[read(rest[:n])] {
					unknown[i], length[i] = unknown[i+n], n
				}
			}
		}
		for i := 0; i < len(pieces); i += length[i] {
			if item := read(pieces[i : i+length[i]]); item != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

// SplitAfter cuts lists of items such as NAME=VALUE, each of which ends as soon as it is complete.
func SplitAfter(complete func(item string) bool, lists ...string) (items []string) {
	for _, list := range lists {
		for rest := strings.Split(list, ","); len(rest) > 0; {
			n := completeLength(rest, complete)
			if item := strings.TrimSpace(strings.Join(rest[:n], ",")); item != "" {
				items = append(items, item)
			}
			rest = rest[n:]
		}
	}
	return items
}

// completeLength returns how many pieces the first item takes. Brackets that never close are part of
// a name.
func completeLength(pieces []string, complete func(item string) bool) int {
	if strings.TrimSpace(pieces[0]) == "" {
		return 1
	}
	var open nesting
	unclosed := 0
	for i, piece := range pieces {
		open.read(piece)
		if !complete(strings.Join(pieces[:i+1], ",")) {
			continue
		}
		if open.closed() {
			return i + 1
		}
		if unclosed == 0 {
			unclosed = i + 1
		}
	}
	if unclosed > 0 {
		return unclosed
	}
	return closedLength(pieces)
}

// closedLength returns how many pieces it takes to close the brackets and backquotes, or else all.
func closedLength(pieces []string) int {
	var open nesting
	for i, piece := range pieces {
		open.read(piece)
		if open.closed() {
			return i + 1
		}
	}
	return len(pieces)
}

// nesting counts both kinds of bracket together, for intervals such as (0,10].
type nesting struct {
	depth  int
	quoted bool
}

func (n *nesting) read(text string) {
	for _, r := range text {
		switch {
		case r == '`':
			n.quoted = !n.quoted
		case n.quoted:
		case r == '(' || r == '[':
			n.depth++
		case r == ')' || r == ']':
			n.depth--
		}
	}
}

func (n *nesting) closed() bool { return n.depth <= 0 && !n.quoted }

// Unquote removes the spaces, and then the backquotes, around a name.
func Unquote(name string) string {
	name = strings.TrimSpace(name)
	if len(name) > 2 && name[0] == '`' && strings.Index(name[1:], "`") == len(name)-2 {
		return name[1 : len(name)-1]
	}
	return name
}
