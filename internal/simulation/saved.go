package simulation

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strconv"
	"time"
)

// A file of saved progress starts with this title and its version. Each further line is a checksum, a
// space and a [Record] in JSON. Lines are only ever appended, so a kill can spoil at most the last.
const (
	savedTitle   = "autoinfl study progress, version "
	savedVersion = 1
)

// syncEvery bounds the work that a loss of power can undo. A kill undoes none.
const syncEvery = 5 * time.Second

// Record is a finished replicate.
type Record struct {
	Setting  string    `json:"setting"` // its digest
	Index    int       `json:"index"`
	Outcomes []Outcome `json:"outcomes"`
}

// Saved is a file of saved progress.
type Saved struct {
	file   *os.File
	synced time.Time
}

// OpenSaved opens or starts a file of saved progress, and passes each sound record in it to found. A
// replicate may be there twice, if two processes shared the file.
func OpenSaved(path string, found func(Record)) (*Saved, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	if err := resume(file, found); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Saved{file, time.Now()}, nil
}

func resume(file *os.File, found func(Record)) error {
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return cmp.Or(err, errors.New("progress can only be saved in a regular file"))
	}
	lines := bufio.NewReader(file)
	first, err := lines.ReadSlice('\n')
	if title := fmt.Appendln(nil, savedTitle+strconv.Itoa(savedVersion)); errors.Is(err, io.EOF) && bytes.HasPrefix(title, first) {
		_, err = file.Write(title[len(first):])
		return err
	}
	if err := checkSavedVersion(first); err != nil {
		return err
	}
	for {
		line, err := lines.ReadBytes('\n')
		if record, sound := decodeRecord(line); sound {
			found(record)
		}
		switch {
		case errors.Is(err, io.EOF) && len(line) > 0: // cut short, and the next must not run on from it
			_, err = file.WriteString("\n")
			return err
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}

func checkSavedVersion(line []byte) error {
	rest, titled := bytes.CutPrefix(line, []byte(savedTitle))
	version, err := strconv.Atoi(string(bytes.TrimSpace(rest)))
	if !titled || err != nil {
		return errors.New("this is not the saved progress of a study, and is left as it is")
	}
	if version > savedVersion {
		return fmt.Errorf("the saved progress has version %d, and this autoinfl reads only up to version %d", version, savedVersion)
	}
	return nil
}

func checksum(text []byte) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE(text)) }

func decodeRecord(line []byte) (record Record, sound bool) {
	sum, text, _ := bytes.Cut(bytes.TrimSpace(line), []byte(" "))
	if string(sum) != checksum(text) {
		return record, false
	}
	err := json.Unmarshal(text, &record)
	return record, err == nil
}

// Append saves a record, in one write.
func (s *Saved) Append(record Record) error {
	text, err := json.Marshal(record)
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(s.file, "%s %s\n", checksum(text), text); err != nil {
		return err
	}
	if time.Since(s.synced) < syncEvery {
		return nil
	}
	s.synced = time.Now()
	return s.file.Sync()
}

// Close closes the file.
func (s *Saved) Close() error { return cmp.Or(s.file.Sync(), s.file.Close()) }
