package beamstudy

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/autoinfl/autoinfl/study"
)

// source is a study file and its data files. It travels in the pipeline, so workers need no shared disk.
type source struct {
	Path  string
	Files map[string][]byte // by path, with slashes
}

func readSource(ctx context.Context, path string) (source, *study.Study, error) {
	src := source{Path: filepath.ToSlash(path), Files: map[string][]byte{}}
	s, err := study.Parse(ctx, path, func(path string) ([]byte, error) {
		content, err := os.ReadFile(path)
		src.Files[filepath.ToSlash(path)] = content
		return content, err
	}, ownSchemes...)
	if err != nil {
		return src, nil, err
	}
	return src, s, s.Check(ctx)
}

func (s source) parse(ctx context.Context) (*study.Study, error) {
	return study.Parse(ctx, s.Path, func(path string) ([]byte, error) {
		content, sent := s.Files[filepath.ToSlash(path)]
		if !sent {
			return nil, fmt.Errorf("%s was not sent with the study", path)
		}
		return content, nil
	}, ownSchemes...)
}
