package main

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// tree lists everything under a directory.
func tree(t *testing.T, directory string) (paths []string) {
	require.NoError(t, fs.WalkDir(os.DirFS(directory), ".", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}))
	return paths[1:]
}

// readerFunc lets a test act at the moment when the command reads its input.
type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestFilesAreWritten(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "new", "report")
	in := func(name string) string { return filepath.Join(directory, name) }
	assert.Empty(t, succeed(t, stackloss("--confirm", "1", "-o", in("result.txt"), "--html", in("page.html"), "--plots", directory)...))
	assert.Equal(t, succeed(t, stackloss("--confirm", "1", "-o", "-")...), contents(t, in("result.txt")))
	page := contents(t, in("page.html"))
	assert.Contains(t, page, "Row 21 stands out.")
	assert.Regexp(t, `<pre>autoinfl analyze .* --model &#39;stack.loss ~ \.&#39; --confirm 1`, page)
	want := []string{"page.html", "result.txt"}
	for _, plot := range []string{"si-index", "hmax-index", "c-against-si", "g-against-fitted", "eigenvalues", "refit-curve"} {
		for format, start := range map[string]string{".svg": "<?xml", ".png": "\x89PNG", ".pdf": "%PDF"} {
			want = append(want, plot+format)
			assert.True(t, strings.HasPrefix(contents(t, in(plot+format)), start), plot+format)
		}
	}
	assert.ElementsMatch(t, want, tree(t, directory))
}

func TestPlotsOfSeveralSchemesHaveTheirOwnNames(t *testing.T) {
	directory := t.TempDir()
	succeed(t, stackloss("--scheme", "case-weight,variance", "--plots", directory, "--plot-format", "svg,svg")...)
	assert.Subset(t, tree(t, directory), []string{"case-weight-si-index.svg", "variance-si-index.svg"})
	assert.Len(t, tree(t, directory), 10)
}

func TestAnUnwritableOutputFailsBeforeTheWork(t *testing.T) {
	directory := t.TempDir()
	file, fresh := filepath.Join(directory, "file"), filepath.Join(directory, "fresh")
	require.NoError(t, os.WriteFile(file, nil, 0o600))
	unread := readerFunc(func([]byte) (int, error) {
		t.Error("the input was read")
		return 0, io.EOF
	})
	for _, flags := range [][]string{
		{"--html", filepath.Join(directory, "absent", "page.html")},
		{"--html", directory},
		{"--output", filepath.Join(file, "result.txt"), "--plots", fresh},
		{"--plots", file, "--html", fresh},
		{"--html", fresh, "--output", fresh},
		{"--html", fresh, "--plots", fresh},
	} {
		var stderr bytes.Buffer
		assert.Equal(t, exitFailure, run(t.Context(), append([]string{"analyze", "-", "--model", "y ~ x"}, flags...), unread, io.Discard, &stderr), flags)
		assert.Contains(t, stderr.String(), "cannot write")
		assert.Equal(t, []string{"file"}, tree(t, directory), flags)
	}
}

func TestTheInputIsNeverOverwritten(t *testing.T) {
	directory, data := t.TempDir(), contents(t, dataFile("stackloss.csv"))
	input, alias := filepath.Join(directory, "si-index.svg"), filepath.Join(directory, "alias.csv")
	require.NoError(t, os.WriteFile(input, []byte(data), 0o600))
	require.NoError(t, os.Link(input, alias))
	for _, args := range [][]string{{input, "--html", input}, {input, "-o", alias}, {"-", "-o", input}, {alias, "--plots", directory}} {
		stdin, err := os.Open(input)
		require.NoError(t, err)
		var stderr bytes.Buffer
		assert.Equal(t, exitFailure, run(t.Context(), append([]string{"analyze", "--model", "stack.loss ~ ."}, args...), stdin, io.Discard, &stderr), args)
		require.NoError(t, stdin.Close())
		assert.Contains(t, stderr.String(), "it is the input file")
		assert.Equal(t, data, contents(t, input))
		assert.Len(t, tree(t, directory), 2)
	}
}

func TestAFailureKeepsTheOldFile(t *testing.T) {
	directory := t.TempDir()
	page := filepath.Join(directory, "page.html")
	require.NoError(t, os.WriteFile(page, []byte("old"), 0o600))
	assert.Equal(t, exitFailure, execute(t, analyze("stackloss.csv", "absent ~ 1", "--html", page, "--plots", filepath.Join(directory, "a", "b"))...).status)
	assert.Equal(t, "old", contents(t, page))
	assert.Equal(t, []string{"page.html"}, tree(t, directory))
}

func TestCancellingWhileWritingLeavesNoFile(t *testing.T) {
	directory := t.TempDir()
	first, second := filepath.Join(directory, "first"), filepath.Join(directory, "second")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	out := newOutputs(ctx, "absent.csv", nil)
	line := func(w io.Writer) error {
		_, err := io.WriteString(w, "line\n")
		return err
	}
	require.NoError(t, out.reserve(first))
	require.NoError(t, out.reserve(second))
	assert.Empty(t, tree(t, directory), "a process that is killed during the work leaves nothing")
	require.NoError(t, out.write(first, line))
	cancel()
	require.ErrorIs(t, out.write(second, line), context.Canceled)
	require.ErrorIs(t, out.commit(), context.Canceled)
	out.discard()
	assert.Empty(t, tree(t, directory))
}

func TestCancellingStopsAWaitForInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	silent := readerFunc(func([]byte) (int, error) {
		cancel()
		<-t.Context().Done()
		return 0, io.EOF
	})
	assert.Equal(t, exitInterrupted, run(ctx, []string{"analyze", "-", "--model", "y ~ x"}, silent, io.Discard, io.Discard))
}

func TestAReplacedFileKeepsItsMode(t *testing.T) {
	for _, mode := range []fs.FileMode{0o600, 0o666, 0o750} {
		path := filepath.Join(t.TempDir(), "result.txt")
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		require.NoError(t, os.Chmod(path, mode))
		before, err := os.Stat(path)
		require.NoError(t, err)
		succeed(t, stackloss("-o", path)...)
		after, err := os.Stat(path)
		require.NoError(t, err)
		assert.Equal(t, before.Mode(), after.Mode())
		assert.Contains(t, contents(t, path), "Row 21 stands out.")
		assert.Len(t, tree(t, filepath.Dir(path)), 1)
	}
}

func TestALateFailureTakesBackEveryFile(t *testing.T) {
	directory := t.TempDir()
	page, result := filepath.Join(directory, "page.html"), filepath.Join(directory, "result.txt")
	require.NoError(t, os.WriteFile(page, []byte("old"), 0o600))
	args := []string{"analyze", "-", "--model", "stack.loss ~ .", "--html", page, "--plots", filepath.Join(directory, "plots"), "--plot-format", "svg"}
	data := contents(t, dataFile("stackloss.csv"))

	reader, closed := io.Pipe()
	require.NoError(t, reader.Close())
	assert.Equal(t, exitFailure, run(t.Context(), args, strings.NewReader(data), closed, io.Discard))
	assert.Equal(t, "old", contents(t, page))
	assert.Equal(t, []string{"page.html"}, tree(t, directory))

	takeLastName := readerFunc(func([]byte) (int, error) {
		assert.NoError(t, os.MkdirAll(result, 0o700))
		return 0, io.EOF
	})
	assert.Equal(t, exitFailure, run(t.Context(), append(args, "-o", result), io.MultiReader(takeLastName, strings.NewReader(data)), io.Discard, io.Discard))
	assert.Equal(t, "old", contents(t, page))
	assert.Equal(t, []string{"page.html", "result.txt"}, tree(t, directory))
}
