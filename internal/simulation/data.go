package simulation

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/autoinfl/autoinfl/table"
	"github.com/autoinfl/autoinfl/table/load"
)

// The variables that laws may use beside the columns. A column of the same name hides one.
const (
	rowVariable      = "row"      // from 1
	sizeVariable     = "size"     // of the row's cluster
	positionVariable = "position" // in the cluster, from 1
	plantedVariable  = "planted"  // 0 or 1
)

// data describes a replicate's table: a file's, or a number of rows or clusters, with columns drawn.
type data struct {
	file     *table.Table // empty if there is none
	rows     int
	clusters int
	size     law
	cluster  string // the column that labels the clusters; "" if there are none
	columns  []column
}

// column is drawn by its law or, if it has levels, is a factor whose levels are equally likely.
type column struct {
	law
	levels     []string
	perCluster bool
}

func (c column) usesPlanted() bool { return slices.Contains(c.variables, plantedVariable) }

var readingKeys = []string{"sheet", "separator", "decimal", "encoding", "date-order", "skip", "text-columns", "missing"}

func (r *reader) data(ctx context.Context, n *yaml.Node, files *dataFiles) data {
	keys := r.section(n, append([]string{"file", "rows", "clusters", "size", "cluster", "per-cluster", "columns"}, readingKeys...)...)
	d := data{file: new(table.Table), cluster: r.text(keys["cluster"])}
	d.rows = r.whole(keys["rows"], 1, mostRows)
	d.clusters = r.whole(keys["clusters"], 1, mostRows)
	r.checkDataKeys(n, keys)
	switch {
	case r.err != nil:
		return d
	case keys["file"] != nil:
		d.file = r.dataFile(ctx, keys, files)
		d.rows = d.file.Rows()
	case keys["clusters"] != nil:
		d.cluster = cmp.Or(d.cluster, "id")
		d.size = r.law(sizeVariable, keys["size"], []string{d.cluster})
	}
	for _, section := range []string{"per-cluster", "columns"} {
		for _, e := range r.entries(keys[section]) {
			d.columns = append(d.columns, r.column(e, d.variables(), section == "per-cluster"))
		}
	}
	return d
}

func (r *reader) checkDataKeys(n *yaml.Node, keys map[string]*yaml.Node) {
	has := func(key string) bool { return keys[key] != nil }
	needs := func(key string, met bool, what string) {
		if has(key) && !met {
			r.fail(keys[key], "%q needs %s", key, what)
		}
	}
	if sources := slices.DeleteFunc([]string{"file", "rows", "clusters"}, func(key string) bool { return !has(key) }); len(sources) != 1 {
		r.fail(n, `the data need exactly one of "file", "rows" and "clusters"`)
	}
	needs("clusters", has("size"), `"size", the rows in each`)
	needs("size", has("clusters"), `"clusters"`)
	needs("cluster", !has("rows"), `"file" or "clusters"`)
	needs("per-cluster", has("clusters") || has("cluster"), `"clusters" or "cluster"`)
	for _, key := range readingKeys {
		needs(key, has("file"), `"file"`)
	}
}

func (r *reader) column(e entry, variables []string, perCluster bool) column {
	if e.name == plantedVariable {
		r.fail(e.key, "%q marks the planted rows; give the column another name", e.name)
	}
	if e.value.Kind != yaml.SequenceNode {
		return column{law: r.law(e.name, e.value, variables), perCluster: perCluster}
	}
	return column{law: law{place: r.at(e.value), name: e.name}, levels: r.texts(e.value), perCluster: perCluster}
}

func (r *reader) texts(n *yaml.Node) (texts []string) {
	for _, item := range r.items(n) {
		texts = append(texts, r.text(item))
	}
	return texts
}

// names returns the names of the table's columns.
func (d data) names() []string {
	names := d.file.Names()
	if d.clusters > 0 {
		names = append(names, d.cluster)
	}
	for _, c := range d.columns {
		if !slices.Contains(names, c.name) {
			names = append(names, c.name)
		}
	}
	return names
}

// numeric returns the names of the columns that hold numbers.
func (d data) numeric() []string {
	return slices.DeleteFunc(d.names(), func(name string) bool {
		for _, c := range slices.Backward(d.columns) {
			if c.name == name {
				return c.levels != nil
			}
		}
		if d.clusters > 0 {
			return false
		}
		c, err := d.file.Column(name)
		return err != nil || c.Levels() != nil
	})
}

// variables returns the names that a law may use after the columns so far.
func (d data) variables() []string {
	names := append(d.numeric(), rowVariable, plantedVariable)
	if d.cluster != "" {
		names = append(names, sizeVariable, positionVariable)
	}
	return names
}

// plantingTime returns how many columns are drawn before the planted units are chosen.
func (d data) plantingTime() int {
	if first := slices.IndexFunc(d.columns, column.usesPlanted); first >= 0 {
		return first
	}
	return len(d.columns)
}

// beforePlanting returns the variables on which the choice of the planted units may depend.
func (d data) beforePlanting() []string {
	d.columns = d.columns[:d.plantingTime()]
	return slices.DeleteFunc(d.variables(), func(name string) bool { return name == plantedVariable })
}

// dataFiles reads each data file once, however many settings use it.
type dataFiles struct {
	source Source
	read   map[string]*dataFile
}

type dataFile struct {
	table  *table.Table
	digest [sha256.Size]byte
}

func (r *reader) dataFile(ctx context.Context, keys map[string]*yaml.Node, files *dataFiles) *table.Table {
	options := load.Options{
		Sheet: r.text(keys["sheet"]), Separator: r.text(keys["separator"]), Decimal: r.text(keys["decimal"]),
		Encoding: r.text(keys["encoding"]), DateOrder: r.text(keys["date-order"]), Skip: r.whole(keys["skip"], 0, mostRows),
		TextColumns: r.texts(keys["text-columns"]), Missing: r.texts(keys["missing"]),
	}
	file, err := files.get(ctx, r.text(keys["file"]), options)
	if err != nil {
		r.fail(keys["file"], "%w", err)
		return new(table.Table)
	}
	fmt.Fprintf(r.digest, "%x", file.digest)
	if keys["cluster"] != nil {
		if _, err := file.table.Labels(r.text(keys["cluster"])); err != nil {
			r.fail(keys["cluster"], "%w", err)
		}
	}
	return file.table
}

func (f *dataFiles) get(ctx context.Context, path string, options load.Options) (*dataFile, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(f.source.Path), path)
	}
	key := fmt.Sprintf("%q %#v", path, options)
	if f.read[key] != nil {
		return f.read[key], nil
	}
	content, err := f.source.Read(path)
	if err != nil {
		return nil, err
	}
	read, err := load.Read(ctx, bytes.NewReader(content), options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.read[key] = &dataFile{read, sha256.Sum256(content)}
	return f.read[key], nil
}
