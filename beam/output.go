package beamstudy

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/autoinfl/autoinfl/study"
)

// tables gives the name of the file for each format.
var tables = map[string]string{"table": "study.txt", "csv": "study.csv", "json": "study.json"}

func writeResult(ctx context.Context, directory string, result *study.Result) error {
	for format, name := range tables {
		if err := writeFile(ctx, directory, name, format, result.Write); err != nil {
			return err
		}
	}
	for _, figure := range result.Figures() {
		for _, format := range []string{"svg", "png", "pdf"} {
			if err := writeFile(ctx, directory, figure.Name+"."+format, format, figure.Write); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeFile writes a draft and renames it, so that the file is whole even if two workers write it.
func writeFile(ctx context.Context, directory, name, format string, write func(w io.Writer, format string) error) error {
	var content bytes.Buffer
	if err := write(&content, format); err != nil {
		return err
	}
	draft := inDirectory(directory, draftName())
	files, err := filesystem.New(ctx, draft)
	if err != nil {
		return err
	}
	defer files.Close()
	if err := filesystem.Write(ctx, files, draft, content.Bytes()); err != nil {
		return err
	}
	return filesystem.Rename(ctx, files, draft, inDirectory(directory, name))
}

// inDirectory keeps the two slashes of gs://, which path.Join would not.
func inDirectory(directory, name string) string {
	return strings.TrimSuffix(directory, "/") + "/" + name
}

func draftName() string { return fmt.Sprintf(".autoinfl-%016x.tmp", rand.Uint64()) }
