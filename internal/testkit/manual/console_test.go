package manual

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var sample = Parse("sample.md", strings.ReplaceAll(`# The ~--top~ flag
See [this](a.md#b), not [that](https://example.org) or ~x[i](j)~.
~~~console
$ go run ./cmd/autoinfl derive \
    --expr 'x + 1'
one
...
three
$ ls
ignored
~~~
~~~sh
$ autoinfl ignored
~~~
`, "~", "`"))

func TestExamplesAreFound(t *testing.T) {
	require.Len(t, sample.Blocks, 2)
	assert.Equal(t, []Example{{4, "derive \\\n    --expr 'x + 1'", []string{"one", "...", "three"}}}, sample.Blocks[0].Examples())
	assert.Empty(t, sample.Blocks[1].Examples())
	assert.Equal(t, []string{"a.md#b"}, sample.Links())
	assert.Equal(t, []string{"the---top-flag"}, sample.Anchors())
}

func TestShownLinesMustComeInOrder(t *testing.T) {
	e := sample.Blocks[0].Examples()[0]
	assert.NoError(t, e.Check("one\ntwo\nthree\n"))
	assert.Error(t, e.Check("three\none\n"))
	assert.Error(t, e.Check("one\nthree more\n"))
}

func TestWords(t *testing.T) {
	words, err := Words("a \\\n 'b $c' \"d\\\"\\e\"f '' g\\ h # remark")
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b $c", `d"\ef`, "", "g h"}, words)
	for _, line := range []string{"a | head", "a > b", `"$a"`, "log(x)", "'a"} {
		_, err := Words(line)
		assert.Error(t, err, line)
	}
}

func TestAnExcerptIsWholeLinesWithoutGaps(t *testing.T) {
	const source = "func f() {\n\ta()\n\tb()\n\tc()\n}"
	assert.True(t, Block{Lines: []string{"a()", "    b()"}}.ExcerptOf(source))
	assert.False(t, Block{Lines: []string{"a()", "c()"}}.ExcerptOf(source))
	assert.False(t, Block{Lines: []string{"f() {"}}.ExcerptOf(source))
}
