package manual

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Example is a call of the command, and the output shown for it.
type Example struct {
	Line      int
	Arguments string // as typed
	Shown     []string
}

// Examples returns the calls of the command in a console block.
func (b Block) Examples() (examples []Example) {
	if b.Language != "console" {
		return nil
	}
	ours := false
	for i := 0; i < len(b.Lines); i++ {
		line, number := b.Lines[i], b.Line+1+i
		if !strings.HasPrefix(line, "$ ") {
			if ours {
				last := &examples[len(examples)-1]
				last.Shown = append(last.Shown, line)
			}
			continue
		}
		for strings.HasSuffix(line, `\`) && i+1 < len(b.Lines) {
			i++
			line += "\n" + b.Lines[i]
		}
		line, ours = strings.CutPrefix(strings.Replace(line, "$ go run ./cmd/autoinfl ", "$ autoinfl ", 1), "$ autoinfl ")
		if ours {
			examples = append(examples, Example{Line: number, Arguments: line})
		}
	}
	return examples
}

// Words splits a line as a POSIX shell does. It refuses what a shell would expand, pipe or redirect.
func Words(line string) (words []string, err error) {
	var word []byte
	var quote byte
	flush := func() {
		if word != nil {
			words, word = append(words, string(word)), nil
		}
	}
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case quote != 0 && c == quote:
			quote = 0
		case quote == '\'':
			word = append(word, c)
		case c == '\\' && i+1 < len(line) && (quote == 0 || strings.IndexByte("\"\\$`\n", line[i+1]) >= 0):
			i++
			if line[i] != '\n' {
				word = append(word, line[i])
			}
		case c == '$' || c == '`' || quote == 0 && strings.IndexByte("|&;<>()*", c) >= 0:
			return nil, fmt.Errorf("a shell would act on %q: quote it, or show the command in an sh block", c)
		case quote != 0:
			word = append(word, c)
		case c == '\'' || c == '"':
			quote, word = c, append([]byte{}, word...) // even an empty quotation makes a word
		case c == '#' && word == nil:
			return words, nil
		case c == ' ' || c == '\t':
			flush()
		default:
			word = append(word, c)
		}
	}
	if quote != 0 {
		return nil, errors.New("a quotation is not closed")
	}
	flush()
	return words, nil
}

// Check reports the first shown line that the output lacks, or has only before the lines shown above it.
// Blank lines and "..." match anything.
func (e Example) Check(output string) error {
	rest := trimmed(strings.Split(output, "\n"))
	for _, line := range trimmed(e.Shown) {
		if line == "" || line == "..." {
			continue
		}
		at := slices.Index(rest, line)
		if at < 0 {
			return fmt.Errorf("this line is shown, but is not next in the output:\n%s", line)
		}
		rest = rest[at+1:]
	}
	return nil
}

func trimmed(lines []string) []string {
	lines = slices.Clone(lines)
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return lines
}

// ExcerptOf reports whether the block is a run of the source's lines, up to indentation.
func (b Block) ExcerptOf(source string) bool {
	whole := func(lines []string) string { return "\n" + strings.Join(trimmed(lines), "\n") + "\n" }
	return strings.Contains(whole(strings.Split(source, "\n")), whole(b.Lines))
}
