// Package simulation reads a study file, and runs and tallies its replicates.
//
// A replicate shares nothing with the others: it draws its data from streams that depend on the study's
// seed and its own index, and fits its own model. What it finds are counts, and a [Tally] sums them in
// whole numbers. So no order of running or of summing changes a bit of the result.
package simulation

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/autoinfl/autoinfl/schemes"
)

// fileVersion is the newest version of the study file that is understood.
const fileVersion = 1

const (
	mostSettings   = 10_000
	mostReplicates = 100_000_000
	mostRows       = 10_000_000
)

// Study is a study file, with its grids laid out.
type Study struct {
	Seed     uint64
	Settings []*Setting
}

// Value is what one of the grid's names stands for in a setting.
type Value struct {
	Name, Value string
}

// Source says where a study comes from.
type Source struct {
	Path string
	Read func(path string) ([]byte, error) // for the study file and the data files that it names
	Own  []schemes.Scheme                  // analysed after the file's
}

// designKeys are the sections of a design. One that a design leaves out is taken from the top of the file.
var designKeys = []string{"replicates", "grid", "data", "truth", "contamination", "analyze", "measures", "groups"}

// Parse reads a study file and its data. An error in the file names the line.
func Parse(ctx context.Context, source Source) (*Study, error) {
	text, err := source.Read(source.Path)
	if err != nil {
		return nil, err
	}
	root, err := parseYAML(source.Path, text)
	if err != nil {
		return nil, err
	}
	r := &reader{file: source.Path, digest: io.Discard}
	r.checkVersion(root)
	top := r.section(root, append([]string{"version", "seed", "designs"}, designKeys...)...)
	study := &Study{Seed: r.seed(top["seed"])}
	designs := r.entries(top["designs"])
	if len(designs) == 0 {
		designs = []entry{{key: root}}
	}
	files := &dataFiles{source: source, read: map[string]*dataFile{}}
	for _, design := range designs {
		sections := maps.Clone(top)
		maps.Copy(sections, r.section(design.value, designKeys...))
		grid := r.entries(sections["grid"])
		points := r.points(grid, mostSettings-len(study.Settings))
		if r.err != nil {
			return nil, r.err
		}
		used := map[string]bool{}
		for _, point := range points {
			setting, err := readSetting(ctx, &reader{file: source.Path, grid: point, used: used}, design, sections, files, study.Seed)
			if err != nil {
				return nil, err
			}
			study.Settings = append(study.Settings, setting)
		}
		for _, e := range grid {
			if !used[e.name] {
				r.fail(e.key, "the grid's %q changes nothing: write $%s where it applies", e.name, e.name)
			}
		}
	}
	return study, r.err
}

var yamlError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

func parseYAML(path string, text []byte) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document, second yaml.Node
	err := decoder.Decode(&document)
	if errors.Is(err, io.EOF) {
		return nil, place{path, 1}.errorf("the study file is empty")
	}
	if err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case err == nil:
		return nil, place{path, second.Line}.errorf(`a file holds one study; list several designs under "designs"`)
	case errors.Is(err, io.EOF):
		return document.Content[0], nil
	}
	line := 1 // which the parser leaves unsaid
	if match := yamlError.FindStringSubmatch(err.Error()); match != nil && match[1] != "" {
		line, _ = strconv.Atoi(match[1]) // it is all digits
	}
	return nil, place{path, line}.errorf("this is not valid YAML: %s", yamlError.ReplaceAllString(err.Error(), ""))
}

// checkVersion comes before all else, as a newer file may have keys that are unknown here.
func (r *reader) checkVersion(root *yaml.Node) {
	for _, e := range r.entries(root) {
		if e.name != "version" {
			continue
		}
		if version := r.whole(e.value, 1, 1<<30); version > fileVersion {
			r.fail(e.value, "the study file has version %d, and this autoinfl reads only up to version %d", version, fileVersion)
		}
		return
	}
	r.fail(root, `a study file needs the line "version: %d"`, fileVersion)
}

func (r *reader) seed(n *yaml.Node) uint64 {
	text := cmp.Or(r.text(n), "1")
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		r.fail(n, "the seed must be a whole number from 0, not %q", text)
	}
	return seed
}

var isGridName = regexp.MustCompile(`^` + gridName + `$`)

// points returns every combination of the grid's values. The last name varies fastest.
func (r *reader) points(grid []entry, most int) [][]Value {
	points := [][]Value{nil}
	for _, e := range grid {
		if !isGridName.MatchString(e.name) {
			r.fail(e.key, "a name in the grid may have only letters, digits and _, unlike %q", e.name)
		}
		items := r.items(e.value)
		if len(points)*len(items) > most {
			r.fail(e.key, "past the limit of %d settings in a study", mostSettings)
			return nil
		}
		var wider [][]Value
		for _, point := range points {
			for _, item := range items {
				wider = append(wider, append(slices.Clone(point), Value{e.name, r.text(item)}))
			}
		}
		points = wider
	}
	return points
}
