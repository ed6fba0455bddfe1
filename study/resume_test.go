package study_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/study"
)

// resume runs a study with saved progress, and returns how many replicates it found there.
func resume(t *testing.T, text, path string) (result *study.Result, found int) {
	t.Helper()
	var reports []int
	result, err := load(t, text).Run(t.Context(), study.Options{Save: path, Progress: func(done, _ int) { reports = append(reports, done) }})
	require.NoError(t, err)
	return result, reports[0]
}

func TestStoppedAndResumed(t *testing.T) {
	for _, text := range []string{linear, separated} {
		path := filepath.Join(t.TempDir(), "saved")
		ctx, stop := context.WithCancel(t.Context())
		reached := 0
		_, err := load(t, text).Run(ctx, study.Options{Save: path, Progress: func(done, total int) {
			reached = done
			if 2*done >= total {
				stop()
			}
		}})
		stop()
		require.ErrorIs(t, err, context.Canceled)
		result, found := resume(t, text, path)
		assert.Equal(t, reached, found)
		assert.Equal(t, run(t, text), result)
	}
}

func TestDamagedProgress(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved")
	want, _ := resume(t, linear, path)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	whole := string(content)
	title, records, _ := strings.Cut(whole, "\n")
	for name, c := range map[string]struct {
		content string
		found   int
	}{
		"cut in the title":     {title[:9], 0},
		"cut in the last line": {whole[:len(whole)-9], 39},
		"cut before a newline": {whole[:len(whole)-1], 40},
		"a digit changed":      {strings.Replace(whole, `"index":3,`, `"index":4,`, 1), 39},
		"written twice":        {whole + records, 40},
	} {
		require.NoError(t, os.WriteFile(path, []byte(c.content), 0o600))
		for _, expected := range []int{c.found, 40} {
			result, found := resume(t, linear, path)
			assert.Equal(t, expected, found, name)
			assert.Equal(t, want, result, name)
		}
	}
}

func TestProgressServesOnlyTheSameSettings(t *testing.T) {
	short := strings.Replace(linear, "replicates: 20", "replicates: 4", 1)
	for _, c := range []struct {
		old, new string
		found    int
	}{
		{"grid:", "# a comment\ngrid:", 8}, {"replicates: 4", "replicates: 6", 8}, {"replicates: 4", "replicates: 3", 6},
		{"[1, 9]", "[2, 9]", 4}, {"grid:", "seed: 2\ngrid:", 0}, {"dispersion: 1", "dispersion: 2", 0},
		{"variance]", "response]", 0}, {"grid:", "measures: curvature\ngrid:", 0},
	} {
		path, edited := filepath.Join(t.TempDir(), "saved"), strings.Replace(short, c.old, c.new, 1)
		resume(t, short, path)
		result, found := resume(t, edited, path)
		assert.Equal(t, c.found, found, c.new)
		assert.Equal(t, run(t, edited), result, c.new)
	}
}

func TestOtherFilesAreRefusedAndLeftAlone(t *testing.T) {
	for content, message := range map[string]string{
		"autoinfl study progress, version 2\n": "the saved progress has version 2, and this autoinfl reads only up to version 1",
		"x,y\n1,2\n":                           "not the saved progress of a study",
		"one line":                             "not the saved progress of a study",
	} {
		path := filepath.Join(t.TempDir(), "saved")
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		_, err := load(t, linear).Run(t.Context(), study.Options{Save: path})
		require.ErrorContains(t, err, message)
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, content, string(after))
	}
}

func runParts(t *testing.T, s *study.Study, size int) (finished [][]byte) {
	for _, part := range s.Parts(size) {
		sums, err := s.RunPart(t.Context(), part)
		require.NoError(t, err)
		finished = append(finished, sums)
	}
	return finished
}

func TestPartsInAnyOrderAndTwice(t *testing.T) {
	for _, text := range []string{linear, separated} {
		s := load(t, text)
		finished := runParts(t, s, 7)
		slices.Reverse(finished)
		result, err := s.Combine(slices.Values(append(finished, finished[1])))
		require.NoError(t, err)
		assert.Equal(t, run(t, text), result)
	}
}

func TestPartsThatDoNotMakeTheStudy(t *testing.T) {
	s := load(t, linear)
	finished := runParts(t, s, 7)
	for message, parts := range map[string][][]byte{
		"replicate 7 of setting 0 is in none":  slices.Delete(slices.Clone(finished), 1, 2),
		"replicate 14 of setting 1 is in none": finished[:5],
		"in two different parts":               slices.Concat(finished, runParts(t, s, 20)),
		"from another study":                   runParts(t, load(t, linear+"seed: 2"), 20),
		"has version 2":                        {[]byte(`{"version": 2, "part": "new"}`)},
		"cannot be read":                       {finished[0][:50]},
	} {
		_, err := s.Combine(slices.Values(parts))
		assert.ErrorContains(t, err, message)
	}
}
