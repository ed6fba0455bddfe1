package scan

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTokens(t *testing.T) {
	s := New(" é.1_ `a+b`**.5e-3 1e+ −x||.%in%<= %")
	var texts []string
	var kinds []Kind
	for s.Peek().Kind != End {
		token := s.Next()
		texts, kinds = append(texts, token.Text), append(kinds, token.Kind)
	}
	require.NoError(t, s.Finish())
	assert.Equal(t, strings.Fields("é.1_ a+b ^ .5e-3 1 e + - x || . %in% <= %"), texts)
	assert.Equal(t, []Kind{Name, Quoted, Symbol, Number, Number, Name, Symbol, Symbol, Name, Symbol, Name, Symbol, Symbol, Symbol}, kinds)
}

func TestFirstErrorIsKept(t *testing.T) {
	s := New(strings.Repeat("é", 50) + " ? " + strings.Repeat("b", 50))
	first := s.Next()
	assert.False(t, s.Failed())
	s.Expect(")")
	s.Fail(first, "later")
	assert.True(t, s.Failed())
	assert.Equal(t, End, s.Peek().Kind)
	assert.EqualError(t, s.Finish(), `expected ")", not "?" (at column 52): "`+strings.Repeat("é", 29)+" ▸? "+strings.Repeat("b", 28)+`"`)
}

func TestQuote(t *testing.T) {
	for name, want := range map[string]string{"Acid.Conc.": "Acid.Conc.", "größe": "größe", "pi": "`pi`", "a b": "`a b`", "2x": "`2x`", ".5": "`.5`"} {
		assert.Equal(t, want, Quote(name))
	}
}
