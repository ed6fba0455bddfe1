// Package suggest finds the name that a user most likely meant, and lists names for messages.
package suggest

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// longest bounds the quadratic work of comparing two names.
const longest = 200

// Nearest returns the candidate closest to name, and whether it is close enough to be a slip of the
// hand. Case and punctuation count for less than letters; the first candidate wins a tie.
func Nearest(name string, candidates []string) (string, bool) {
	exact, bare := []rune(name), letters(name)
	if len(exact) == 0 || len(exact) > longest {
		return "", false
	}
	best, bestGap, bestExactGap := "", 0, 0
	for _, candidate := range candidates {
		if candidate == "" || len(candidate) > 4*longest {
			continue
		}
		gap, near := compare(bare, letters(candidate))
		if !near {
			continue
		}
		exactGap := edits(exact, []rune(candidate))
		if best == "" || gap < bestGap || gap == bestGap && exactGap < bestExactGap {
			best, bestGap, bestExactGap = candidate, gap, exactGap
		}
	}
	return best, best != ""
}

// Hint returns the end of a message, such as `; did you mean "Air.Flow"?`, or "" if no candidate is
// near.
func Hint(name string, candidates []string) string {
	if nearest, ok := Nearest(name, candidates); ok {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

func compare(name, candidate []rune) (gap int, near bool) {
	gap = edits(name, candidate)
	shorter, longer := min(len(name), len(candidate)), max(len(name), len(candidate))
	abbreviated := shorter >= 3 && string(name[:shorter]) == string(candidate[:shorter])
	return gap, shorter > 0 && (abbreviated || gap <= (longer+1)/3)
}

func letters(s string) []rune {
	var kept []rune
	for _, r := range strings.ToLower(s) {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// edits counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func edits(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			cost := old[j]
			if a[i] != b[j] {
				cost = 1 + min(old[j], old[j+1], row[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				cost = min(cost, older[j-1]+1)
			}
			row[j+1] = cost
		}
	}
	return row[len(b)]
}

// List joins at most so many items, and counts the rest.
func List(items []string, most int) string {
	if len(items) > most {
		return strings.Join(items[:most], ", ") + fmt.Sprintf(" and %d more", len(items)-most)
	}
	return strings.Join(items, ", ")
}

// Few lists the first few items, for a message.
func Few(items []string) string { return List(items, 8) }

// Plural returns a count with its noun.
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(count) + " " + noun + "s"
}
