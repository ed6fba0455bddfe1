package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
)

// outputs writes all its files whole, or none. Each is drafted beside its destination, and all are moved
// into place once all are complete. Streams, which cannot be taken back, come last.
type outputs struct {
	ctx         context.Context
	input       fs.FileInfo // may be nil
	drafts      map[string]*draft
	devices     map[string]*os.File // and pipes
	streams     []stream
	directories []string // that were made, outermost first
}

type stream struct {
	name    string
	to      io.Writer
	content func(io.Writer) error
}

func newOutputs(ctx context.Context, input string, stdin io.Reader) *outputs {
	o := &outputs{ctx: ctx, drafts: map[string]*draft{}, devices: map[string]*os.File{}}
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
	if err := o.open(path); err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// cannotWrite names the user's path, not the draft's.
func cannotWrite(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	} else if inner, ok := errors.AsType[*os.LinkError](err); ok {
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

func (o *outputs) open(path string) error {
	twice := errors.New("it is named for two outputs")
	if o.drafts[path] != nil || o.devices[path] != nil {
		return twice
	}
	old, err := os.Stat(path)
	if err == nil {
		if o.input != nil && old.Mode().IsRegular() && os.SameFile(old, o.input) {
			return errors.New("it is the input file")
		}
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if !old.Mode().IsRegular() {
			o.devices[path] = file
			return nil
		}
		file.Close()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	destination, err := resolve(path)
	if err != nil {
		return err
	}
	for _, d := range o.drafts {
		if d.destination == destination {
			return twice
		}
	}
	o.drafts[path] = &draft{destination: destination, old: old, temporary: temporaryBeside(destination)}
	// The draft is only tried now, so that a process killed during the work leaves nothing behind.
	return o.drafts[path].try()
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

// write fills the draft of a reserved path, or lines up the content for a device.
func (o *outputs) write(path string, content func(io.Writer) error) error {
	if device := o.devices[path]; device != nil {
		o.stream(path, device, content)
		return nil
	}
	file, err := o.drafts[path].create()
	if err == nil {
		err = cmp.Or(content(o.watch(file)), file.Close())
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// stream lines up content to be written once the files are in place.
func (o *outputs) stream(name string, to io.Writer, content func(io.Writer) error) {
	o.streams = append(o.streams, stream{name, to, content})
}

// commit moves the drafts into place and writes the streams. If it fails, discard takes the files back.
func (o *outputs) commit() error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	for _, path := range slices.Sorted(maps.Keys(o.drafts)) {
		if err := o.drafts[path].place(); err != nil {
			return cannotWrite(path, err)
		}
	}
	// A reader such as head may stop early. That is no failure, and must not end the process half-way.
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	defer signal.Stop(brokenPipe)
	for _, s := range o.streams {
		if err := s.content(o.watch(s.to)); err != nil && !errors.Is(err, syscall.EPIPE) {
			return cannotWrite(s.name, err)
		}
	}
	for _, d := range o.drafts {
		d.keep()
	}
	o.drafts, o.directories = nil, nil
	return nil
}

// discard undoes whatever was not committed.
func (o *outputs) discard() {
	for _, device := range o.devices {
		device.Close()
	}
	for _, d := range o.drafts {
		d.undo()
	}
	for _, directory := range slices.Backward(o.directories) {
		os.Remove(directory)
	}
}
