package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// draft is a file written beside its destination. Moving it into place can be undone.
type draft struct {
	destination string
	old         fs.FileInfo // of the file that it replaces; may be nil
	temporary   string
	backup      string // holds the old file while the move may yet be undone
	placed      bool
}

func temporaryBeside(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".autoinfl-%016x.tmp", rand.Uint64()))
}

func (d *draft) create() (*os.File, error) {
	const fresh = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	if d.old == nil {
		return os.OpenFile(d.temporary, fresh, 0o666)
	}
	file, err := os.OpenFile(d.temporary, fresh, 0o600)
	if err != nil {
		return nil, err
	}
	copyOwner(file, d.old)
	_ = file.Chmod(d.old.Mode()) // the umask does not apply to it; it fails only on a file system without modes
	return file, nil
}

// try finds out whether the draft can be made, and leaves nothing behind.
func (d *draft) try() error {
	probe, err := d.create()
	if err != nil {
		return err
	}
	return cmp.Or(probe.Close(), os.Remove(d.temporary))
}

func (d *draft) place() error {
	if err := d.backUp(); err != nil {
		return err
	}
	err := os.Rename(d.temporary, d.destination)
	d.placed = err == nil
	return err
}

// backUp prefers a second link to moving the old file, so that its name is never empty.
func (d *draft) backUp() error {
	old, err := os.Lstat(d.destination)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	} else if old.IsDir() {
		return errors.New("it is a directory")
	}
	directory, err := os.Stat(filepath.Dir(d.destination))
	if err != nil {
		return err
	}
	backup := temporaryBeside(d.destination)
	linked := false
	if directory.Mode()&fs.ModeSticky == 0 { // or a link to another user's file could not be removed again
		linked = os.Link(d.destination, backup) == nil
	}
	if !linked {
		if err := os.Rename(d.destination, backup); err != nil {
			return err
		}
	}
	d.backup = backup
	return nil
}

// keep makes the move final.
func (d *draft) keep() {
	if d.backup != "" {
		os.Remove(d.backup)
	}
}

// undo leaves the destination as it was before.
func (d *draft) undo() {
	os.Remove(d.temporary)
	if d.backup == "" {
		if d.placed {
			os.Remove(d.destination)
		}
		return
	}
	if err := os.Rename(d.backup, d.destination); err == nil {
		os.Remove(d.backup) // renaming one link of a file to another leaves both
	}
}
