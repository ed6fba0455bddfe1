package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// outputs writes files whole or not at all. Each is drafted beside its destination, and all are moved
// into place once all are complete.
type outputs struct {
	ctx         context.Context
	input       fs.FileInfo // may be nil
	drafts      map[string]*draft
	directories []string // that were made, outermost first
}

type draft struct {
	device      *os.File // a device or a pipe, which is written directly; else nil
	destination string
	mode        fs.FileMode
	temporary   string
}

func (d *draft) create() (*os.File, error) {
	if d.device != nil {
		return d.device, nil
	}
	return os.OpenFile(d.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, d.mode)
}

func newOutputs(ctx context.Context, input string, stdin io.Reader) *outputs {
	o := &outputs{ctx: ctx, drafts: map[string]*draft{}}
	if file, ok := stdin.(*os.File); ok && input == "-" {
		o.input, _ = file.Stat() // without it there is nothing to protect
	} else {
		o.input, _ = os.Stat(input) // reading it will report the error
	}
	return o
}

// reserve fails now if a path cannot be written later. An empty path asks for nothing.
func (o *outputs) reserve(path string) error {
	if path == "" {
		return nil
	}
	d, err := o.open(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	o.drafts[path] = d
	return nil
}

// cannotWrite names the user's path, not the draft's.
func cannotWrite(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %q: %w", path, err)
}

// resolve follows symbolic links, so that one is written through and not replaced.
func resolve(path string) (string, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return filepath.Abs(target)
	}
	directory, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return "", err
	}
	return filepath.Abs(filepath.Join(directory, filepath.Base(path)))
}

func (o *outputs) open(path string) (*draft, error) {
	twice := errors.New("it is named for two outputs")
	if o.drafts[path] != nil {
		return nil, twice
	}
	mode := fs.FileMode(0o666)
	if existing, err := os.Stat(path); err == nil {
		if o.input != nil && existing.Mode().IsRegular() && os.SameFile(existing, o.input) {
			return nil, errors.New("it is the input file")
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil || !existing.Mode().IsRegular() {
			return &draft{device: file}, err
		}
		file.Close()
		mode = existing.Mode().Perm()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	destination, err := resolve(path)
	if err != nil {
		return nil, err
	}
	for _, d := range o.drafts {
		if d.destination == destination {
			return nil, twice
		}
	}
	d := &draft{destination: destination, mode: mode, temporary: filepath.Join(filepath.Dir(destination), fmt.Sprintf(".autoinfl-%016x.tmp", rand.Uint64()))}
	// The draft is only tried now, so that a process killed during the work leaves nothing behind.
	probe, err := d.create()
	if err != nil {
		return nil, err
	}
	return d, cmp.Or(probe.Close(), os.Remove(d.temporary))
}

// reserveDirectory makes a directory if need be, and checks that files can be written in it.
func (o *outputs) reserveDirectory(path string) error {
	if path == "" {
		return nil
	}
	for missing := filepath.Clean(path); missing != filepath.Dir(missing); missing = filepath.Dir(missing) {
		if _, err := os.Stat(missing); errors.Is(err, fs.ErrNotExist) {
			o.directories = slices.Insert(o.directories, 0, missing)
		}
	}
	err := os.MkdirAll(path, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(path, ".autoinfl-*.tmp"); err == nil {
			err = cmp.Or(probe.Close(), os.Remove(probe.Name()))
		}
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write in %q: %w", path, inner.Err)
	}
	return err
}

// watched stops writing once the context ends.
type watched struct {
	ctx context.Context
	io.Writer
}

func (w watched) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}

func (o *outputs) watch(w io.Writer) io.Writer { return watched{o.ctx, w} }

// write fills the draft of a reserved path.
func (o *outputs) write(path string, content func(io.Writer) error) error {
	d := o.drafts[path]
	file, err := d.create()
	if err == nil {
		err = cmp.Or(content(o.watch(file)), file.Close())
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

func (o *outputs) commit() error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	for path, d := range o.drafts {
		if d.device == nil {
			if err := os.Rename(d.temporary, d.destination); err != nil {
				return err
			}
		}
		delete(o.drafts, path)
	}
	o.directories = nil
	return nil
}

// discard removes whatever was not committed.
func (o *outputs) discard() {
	for _, d := range o.drafts {
		if d.device != nil {
			d.device.Close()
		} else {
			os.Remove(d.temporary)
		}
	}
	for _, directory := range slices.Backward(o.directories) {
		os.Remove(directory)
	}
}
