package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/testkit/manual"
)

// enterCopy moves into a directory with the repository's data, so that what an example writes is thrown
// away. It returns the repository's path.
func enterCopy(t *testing.T) string {
	root, err := filepath.Abs(repository)
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS("testdata", os.DirFS(filepath.Join(root, "testdata"))))
	return root
}

func TestCommandsInTheDocs(t *testing.T) {
	pages, err := manual.Pages(repository)
	require.NoError(t, err)
	ran := 0
	for _, page := range pages {
		t.Run(page.Path, func(t *testing.T) {
			root := enterCopy(t)
			for _, block := range page.Blocks {
				for _, example := range block.Examples() {
					ran++
					checkExample(t, root, fmt.Sprintf("%s:%d", page.Path, example.Line), example)
				}
			}
		})
	}
	assert.Positive(t, ran)
}

func checkExample(t *testing.T, root, place string, example manual.Example) {
	args, err := manual.Words(example.Arguments)
	require.NoError(t, err, place)
	for _, arg := range args { // a file of the repository outside testdata
		if data, err := os.ReadFile(filepath.Join(root, arg)); err == nil && filepath.IsLocal(arg) {
			require.NoError(t, os.MkdirAll(filepath.Dir(arg), 0o700))
			require.NoError(t, os.WriteFile(arg, data, 0o600))
		}
	}
	var screen bytes.Buffer
	status := run(t.Context(), args, strings.NewReader(""), &screen, &screen)
	showsError := slices.ContainsFunc(example.Shown, func(line string) bool { return strings.HasPrefix(line, "autoinfl: ") })
	if err := example.Check(screen.String()); err != nil {
		t.Errorf("%s: %v\n\nThe output:\n%s", place, err, &screen)
	} else if status != 0 && !showsError {
		t.Errorf("%s: the command exits with %d:\n%s", place, status, &screen)
	}
}

func TestExamplesInTheHelp(t *testing.T) {
	enterCopy(t)
	t.Chdir("testdata")
	root := rootCommand(nil)
	for _, command := range append(root.Commands(), root) {
		block := manual.Block{Language: "console", Lines: strings.Split(strings.ReplaceAll(command.Example, "  autoinfl ", "$ autoinfl "), "\n")}
		for _, example := range block.Examples() {
			args, err := manual.Words(example.Arguments)
			require.NoError(t, err)
			assert.NotEmpty(t, succeed(t, args...), args)
		}
	}
}

// TestRecipes runs each script of docs/recipes.md that needs no package, and looks for the text block below it
// in its output.
func TestRecipes(t *testing.T) {
	_, recipes, _ := strings.Cut(contents(t, filepath.Join(repository, "docs", "recipes.md")), "## Without a package")
	blocks := manual.Parse("", recipes).Blocks
	for language, interpreter := range map[string][]string{
		"r":      {"Rscript", "-e", "library(jsonlite)"},
		"python": {"python3", "-c", "import json"},
	} {
		t.Run(language, func(t *testing.T) {
			if err := exec.Command(interpreter[0], interpreter[1:]...).Run(); err != nil {
				_, required := os.LookupEnv("AUTOINFL_REQUIRE_INTERPRETERS")
				require.False(t, required, "%v: %v", interpreter, err)
				t.Skipf("the recipe is not run, because %q fails: %v", interpreter, err)
			}
			at := slices.IndexFunc(blocks, func(b manual.Block) bool { return b.Language == language })
			require.GreaterOrEqual(t, at, 0)
			require.NotEmpty(t, blocks[at+1].Lines)
			enterCopy(t)
			installSelf(t)
			require.NoError(t, os.WriteFile("recipe", []byte(strings.Join(blocks[at].Lines, "\n")+"\n"), 0o600))
			output, err := exec.CommandContext(t.Context(), interpreter[0], "recipe").CombinedOutput()
			require.NoError(t, err, string(output))
			assert.NoError(t, manual.Example{Shown: blocks[at+1].Lines}.Check(string(output)), string(output))
		})
	}
}

// installSelf puts the test binary on PATH as the command.
func installSelf(t *testing.T) {
	self, err := os.Executable()
	require.NoError(t, err)
	directory, name := t.TempDir(), "autoinfl"
	if filepath.Ext(self) == ".exe" {
		name += ".exe"
	}
	require.NoError(t, os.WriteFile(filepath.Join(directory, name), []byte(contents(t, self)), 0o700))
	t.Setenv("PATH", directory+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv(asCommand, "1")
}
