package manual

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const root = "../../.."

func allPages(t *testing.T) []Page {
	pages, err := Pages(root)
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	return pages
}

func TestLinksResolve(t *testing.T) {
	for _, page := range allPages(t) {
		for _, link := range page.Links() {
			file, anchor, _ := strings.Cut(link, "#")
			target := page.Path
			if file != "" {
				target = path.Join(path.Dir(page.Path), file)
			}
			_, err := fs.Stat(os.DirFS(root), target)
			if assert.NoError(t, err, "%s links to %s", page.Path, link) && anchor != "" && path.Ext(target) == ".md" {
				text, err := fs.ReadFile(os.DirFS(root), target)
				require.NoError(t, err)
				assert.Contains(t, Parse(target, string(text)).Anchors(), anchor, "%s links to %s", page.Path, link)
			}
		}
	}
}

func TestGoBlocksAreTestedCode(t *testing.T) {
	var sources []string
	require.NoError(t, fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == ".git" && entry.IsDir() { // in a worktree it is a file
			return fs.SkipDir
		}
		if err == nil && (strings.HasSuffix(name, "_test.go") || strings.HasPrefix(name, "examples/") && path.Ext(name) == ".go") {
			var text []byte
			text, err = fs.ReadFile(os.DirFS(root), name)
			sources = append(sources, string(text))
		}
		return err
	}))
	for _, page := range allPages(t) {
		for _, block := range page.Blocks {
			if block.Language == "go" && !slices.ContainsFunc(sources, block.ExcerptOf) {
				t.Errorf("%s:%d: the block is not an excerpt of a test or an example", page.Path, block.Line)
			}
		}
	}
}
