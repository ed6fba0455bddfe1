// Package manual reads the project's Markdown pages, so that tests can run and check what they show.
//
// In a console block, a line that starts with "$ autoinfl " or "$ go run ./cmd/autoinfl " is run, and the
// lines below it must be in its output. A go block must be an excerpt of a test or an example. Relative
// links must resolve. Blocks of sh are not run.
package manual

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode"
)

// Page is a Markdown file.
type Page struct {
	Path   string // from the root of the repository, with slashes
	Prose  string // what is outside the blocks
	Blocks []Block
}

// Block is fenced code.
type Block struct {
	Language string
	Line     int // of the opening fence
	Lines    []string
}

// Pages reads the manual of the repository at root.
func Pages(root string) ([]Page, error) {
	var pages []Page
	files := os.DirFS(root)
	for _, pattern := range []string{"README.md", "docs/*.md", "examples/README.md"} {
		paths, err := fs.Glob(files, pattern)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			text, err := fs.ReadFile(files, path)
			if err != nil {
				return nil, err
			}
			pages = append(pages, Parse(path, string(text)))
		}
	}
	return pages, nil
}

// Parse separates the blocks of a page from its prose.
func Parse(path, text string) Page {
	page := Page{Path: path}
	var open *Block
	indent := ""
	for i, line := range strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n") {
		before, language, fence := strings.Cut(line, "```")
		fence = fence && strings.TrimSpace(before) == ""
		switch {
		case fence && open == nil:
			open, indent = &Block{Language: strings.TrimSpace(language), Line: i + 1}, before
		case fence:
			page.Blocks, open = append(page.Blocks, *open), nil
		case open != nil:
			open.Lines = append(open.Lines, strings.TrimPrefix(line, indent))
		default:
			page.Prose += line + "\n"
		}
	}
	return page
}

var (
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	link       = regexp.MustCompile(`\]\(([^)\s]+)[^)]*\)|<img [^>]*src="([^"]+)"`)
	heading    = regexp.MustCompile(`(?m)^#+ +(.*?) *$`)
)

// Links returns the targets of the page's relative links and images.
func (p Page) Links() (targets []string) {
	for _, match := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(p.Prose, ""), -1) {
		if target := match[1] + match[2]; !strings.Contains(target, ":") {
			targets = append(targets, target)
		}
	}
	return targets
}

// Anchors returns the names by which a link finds the page's headings.
func (p Page) Anchors() (anchors []string) {
	for _, match := range heading.FindAllStringSubmatch(p.Prose, -1) {
		anchors = append(anchors, strings.Map(func(r rune) rune {
			switch {
			case r == ' ':
				return '-'
			case r == '-' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r):
				return unicode.ToLower(r)
			}
			return -1
		}, match[1]))
	}
	return anchors
}
