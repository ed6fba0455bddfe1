package workload

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/table"
)

// version is in the name of each file. Raise it when the data change, so that old files go unused.
const version = 1

// File returns the path of the workload's data as CSV in dir, and writes it unless it is there.
func (w Workload) File(dir string, rows int) (string, error) {
	path := filepath.Join(dir, fmt.Sprintf("%s-%d-v%d.csv", w.Name, rows, version))
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	// An interrupted run must not leave half a file under the real name.
	partial, err := os.CreateTemp(dir, "partial-*")
	if err != nil {
		return "", err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(writeCSV(partial, w.Data(rows)), partial.Close()); err != nil {
		return "", err
	}
	return path, os.Rename(partial.Name(), path)
}

func writeCSV(w io.Writer, t *table.Table) error {
	var columns []*table.Column
	for _, name := range t.Names() {
		c, err := t.Column(name)
		if err != nil {
			return err
		}
		columns = append(columns, c)
	}
	out := bufio.NewWriterSize(w, 1<<20)
	fmt.Fprintln(out, strings.Join(t.Names(), ","))
	var line []byte
	for row := range t.Rows() {
		line = line[:0]
		for _, c := range columns {
			if c.Levels() != nil {
				line = append(line, c.Label(row)...)
			} else {
				line = strconv.AppendFloat(line, c.Values()[row], 'f', -1, 64)
			}
			line = append(line, ',')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}
