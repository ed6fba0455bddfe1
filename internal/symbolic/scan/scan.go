// Package scan cuts expressions and formulas into tokens, and words their syntax errors.
package scan

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/autoinfl/autoinfl/internal/limit"
)

// Kind is the class of a token.
type Kind int

// The kinds of token.
const (
	End Kind = iota
	Number
	Name
	Quoted // a name in backquotes
	Symbol
	Text // in single or double quotes
)

// Token is one word of the text, which it takes from byte Start up to byte Stop.
type Token struct {
	Kind        Kind
	Text        string
	Start, Stop int
}

// Is reports whether the token is this symbol.
func (t Token) Is(symbol string) bool { return t.Kind == Symbol && t.Text == symbol }

func (t Token) String() string {
	if t.Kind == End {
		return "the end"
	}
	return strconv.Quote(t.Text)
}

// Scanner reads tokens. After its first error it gives only End.
type Scanner struct {
	text  string
	ahead Token
	depth int
	err   error
}

// New returns a scanner at the start of the text.
func New(text string) *Scanner {
	s := &Scanner{text: text, err: limit.ExpressionLength.Check(utf8.RuneCountInString(text))}
	s.read()
	return s
}

// Peek returns the next token and stays before it.
func (s *Scanner) Peek() Token { return s.ahead }

// Next returns the next token and moves past it.
func (s *Scanner) Next() Token {
	token := s.ahead
	s.read()
	return token
}

// Accept moves past the next token if it is this symbol.
func (s *Scanner) Accept(symbol string) bool {
	if !s.ahead.Is(symbol) {
		return false
	}
	s.read()
	return true
}

// Expect moves past this symbol, or fails.
func (s *Scanner) Expect(symbol string) {
	if !s.Accept(symbol) {
		s.Fail(s.ahead, "expected %q, not %s", symbol, s.ahead)
	}
}

// Enter counts a level of nesting, and reports false if that is too deep. Pair true with Leave.
func (s *Scanner) Enter() bool {
	if err := limit.Nesting.Check(s.depth + 1); err != nil {
		s.Fail(s.ahead, "%v", err)
		return false
	}
	s.depth++
	return true
}

// Leave ends a level of nesting.
func (s *Scanner) Leave() { s.depth-- }

// Fail records an error at a token, unless there is one already.
func (s *Scanner) Fail(at Token, format string, args ...any) {
	if s.err == nil {
		const context = 30
		before, after := []rune(s.text[:at.Start]), []rune(s.text[at.Start:])
		shown := string(before[max(0, len(before)-context):]) + "▸" + string(after[:min(len(after), context)])
		s.err = fmt.Errorf("%s (at column %d): %q", fmt.Sprintf(format, args...), len(before)+1, shown)
	}
	s.read()
}

// Failed reports whether there has been an error.
func (s *Scanner) Failed() bool { return s.err != nil }

// Finish returns the first error, or one for text that is left over.
func (s *Scanner) Finish() error {
	if s.ahead.Kind != End {
		s.Fail(s.ahead, "unexpected %s", s.ahead)
	}
	return s.err
}

func (s *Scanner) read() {
	rest := strings.TrimLeftFunc(s.text[s.ahead.Stop:], unicode.IsSpace)
	if s.err != nil {
		rest = ""
	}
	start := len(s.text) - len(rest)
	kind, size := classify(rest)
	s.ahead = Token{Kind: kind, Text: rest[:size], Start: start, Stop: start + size}
	switch {
	case kind == Quoted && size < 3:
		s.Fail(s.ahead, "a backquoted name is empty or not closed")
	case kind == Quoted:
		s.ahead.Text = rest[1 : size-1]
	case kind == Text && size == 0:
		s.Fail(s.ahead, "the quoted text is not closed")
	case kind == Text:
		s.ahead.Text = unescape.Replace(rest[1 : size-1])
	case s.ahead.Is("**"):
		s.ahead.Text = "^"
	case s.ahead.Is("−"): // as pasted from a paper
		s.ahead.Text = "-"
	}
}

func classify(text string) (kind Kind, size int) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case text == "":
		return End, 0
	case first == '`':
		return Quoted, strings.IndexByte(text[1:], '`') + 2
	case first == '"' || first == '\'':
		return Text, textLength(text)
	case isDigit(text, 0) || first == '.' && isDigit(text, 1):
		return Number, numberLength(text)
	case unicode.IsLetter(first) || first == '.' || first == '_':
		return Name, len(text) - len(strings.TrimLeftFunc(text, inName))
	}
	for _, long := range [...]string{"<=", ">=", "==", "!=", "**", "||", "&&", "::", "%in%"} {
		if strings.HasPrefix(text, long) {
			return Symbol, len(long)
		}
	}
	return Symbol, size
}

var unescape = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`)

// textLength returns the length of quoted text with its quotes, or 0 if it is not closed.
func textLength(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i + 1
		}
	}
	return 0
}

func inName(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) || r == '.' || r == '_'
}

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func numberLength(text string) int {
	digits := func(i int) int {
		for isDigit(text, i) {
			i++
		}
		return i
	}
	end := digits(0)
	if strings.HasPrefix(text[end:], ".") {
		end = digits(end + 1)
	}
	if end < len(text) && (text[end] == 'e' || text[end] == 'E') {
		exponent := end + 1
		if exponent < len(text) && (text[exponent] == '+' || text[exponent] == '-') {
			exponent++
		}
		if isDigit(text, exponent) {
			end = digits(exponent)
		}
	}
	return end
}

// Quote returns a variable's name as it is written in an expression.
func Quote(name string) string {
	if kind, size := classify(name); kind == Name && size == len(name) && name != "pi" {
		return name
	}
	return "`" + name + "`"
}
