// Package workbook reads a table from a sheet of an Excel workbook.
package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// Read reads the sheet of the given name or position, or else the first visible one that has data.
func Read(ctx context.Context, file *io.SectionReader, sheet string, settings *cells.Settings) (t *stored.Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts indices that it finds in the file
			t, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	if err := checkArchive(ctx, file); err != nil {
		return nil, err
	}
	most := int64(cells.WorkbookLimit.Most) << 20
	book, err := excelize.OpenReader(file, excelize.Options{UnzipSizeLimit: most, UnzipXMLSizeLimit: most})
	if err != nil {
		return nil, damaged(err)
	}
	defer book.Close()
	sheets, err := candidates(book, sheet)
	if err != nil {
		return nil, err
	}
	hasDates := markDateStyles(book)
	var firstErr error
	for i, name := range sheets {
		t, err := readSheet(ctx, book, name, hasDates, settings)
		if err == nil {
			warnOfOthers(t, book, name, sheets[i+1:])
			return t, nil
		}
		empty := errors.Is(err, cells.ErrEmpty) || errors.Is(err, cells.ErrNoRows)
		if len(sheets) > 1 {
			err = fmt.Errorf("%w; --sheet chooses among %s", err, list(sheets))
		}
		if err = fmt.Errorf("sheet %s: %w", cells.Quote(name), err); !empty {
			return nil, err
		} else if firstErr == nil {
			firstErr = err
		}
	}
	return nil, firstErr
}

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged: %s", strconv.Quote(err.Error()))
}

// checkArchive checks the kind, the size and the checksums of the archive before excelize unpacks it.
func checkArchive(ctx context.Context, file *io.SectionReader) error {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return damaged(err)
	}
	size, isWorkbook := 0.0, false
	for _, member := range archive.File {
		size += float64(member.UncompressedSize64)
		isWorkbook = isWorkbook || strings.HasSuffix(strings.ToLower(member.Name), "workbook.xml")
	}
	if !isWorkbook {
		return errors.New("the file is a zip archive but not an .xlsx workbook; unpack it, or save the table as .xlsx or CSV")
	}
	if err := cells.CheckSize(cells.WorkbookLimit, size); err != nil {
		return fmt.Errorf("the file is %w", err)
	}
	for _, member := range archive.File {
		if err := ctx.Err(); err != nil {
			return err
		}
		content, err := member.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, content)
		}
		if err != nil {
			return damaged(err)
		}
	}
	return nil
}

// candidates returns the sheet asked for, or else all visible ones.
func candidates(book *excelize.File, sheet string) ([]string, error) {
	names := book.GetSheetList()
	if sheet == "" {
		names = slices.DeleteFunc(names, func(name string) bool {
			visible, err := book.GetSheetVisible(name)
			return err == nil && !visible
		})
		if len(names) == 0 {
			return nil, errors.New("the workbook has no visible sheet; name one with --sheet")
		}
		return names, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, sheet) }); i >= 0 {
		return names[i : i+1], nil
	}
	if position, err := strconv.Atoi(sheet); err == nil && position >= 1 && position <= len(names) {
		return names[position-1 : position], nil
	}
	return nil, fmt.Errorf("--sheet: no sheet is named %s among %s%s", cells.Quote(sheet), list(names), suggest.Hint(sheet, names))
}

func warnOfOthers(t *stored.Table, book *excelize.File, chosen string, others []string) {
	others = slices.DeleteFunc(slices.Clone(others), func(name string) bool {
		rows, err := book.Rows(name)
		if err != nil {
			return true
		}
		defer rows.Close()
		return !rows.Next()
	})
	if len(others) > 0 {
		contents := t.Open()
		contents.Warnings = append(contents.Warnings,
			cells.Warn("other-sheets", "sheet %s was read; --sheet chooses another: %s", cells.Quote(chosen), list(others)))
	}
}

func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, cells.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}
