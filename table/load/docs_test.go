package load_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The limits are variables that nothing lists, so they are found in their source.
func TestDocsStateEveryLimit(t *testing.T) {
	text := func(path string) string {
		content, err := os.ReadFile("../../" + path)
		require.NoError(t, err)
		return string(content)
	}
	var inCode, inDocs []string
	definition := regexp.MustCompile(`Limit\{(?:Most: )?([\d_]+), (?:What: )?"(.+)"\}`)
	for _, m := range definition.FindAllStringSubmatch(text("internal/limit/limit.go")+text("internal/input/cells/cells.go"), -1) {
		inCode = append(inCode, fmt.Sprint(strings.ReplaceAll(m[1], "_", ""), " ", m[2]))
	}
	for _, m := range regexp.MustCompile(`(?m)^\| ([\d,]+) \| (.+) \|\r?$`).FindAllStringSubmatch(text("docs/input.md"), -1) {
		inDocs = append(inDocs, fmt.Sprint(strings.ReplaceAll(m[1], ",", ""), " ", m[2]))
	}
	require.NotEmpty(t, inCode)
	assert.ElementsMatch(t, inCode, inDocs)
}
