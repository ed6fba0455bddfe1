// Package workbook reads a table from a sheet of an Excel workbook (ECMA-376), as a stream.
package workbook

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/suggest"
)

// Read reads the sheet of the given name or position, or else the first visible one that has data.
func Read(ctx context.Context, file *io.SectionReader, sheet string, settings *cells.Settings) (*stored.Table, error) {
	parts, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	b, err := openBook(ctx, parts)
	if err != nil {
		return nil, err
	}
	sheets, err := b.candidates(sheet)
	if err != nil {
		return nil, err
	}
	var firstErr error
	for i, candidate := range sheets {
		t, err := b.readSheet(ctx, candidate, settings)
		if err == nil {
			b.warnOfOthers(ctx, t, candidate, sheets[i+1:])
			return t, nil
		}
		empty := errors.Is(err, cells.ErrEmpty) || errors.Is(err, cells.ErrNoRows)
		if len(sheets) > 1 {
			err = fmt.Errorf("%w; --sheet chooses among %s", err, list(namesOf(sheets)))
		}
		err = fmt.Errorf("sheet %s: %w", cells.Quote(candidate.name), err)
		if !empty {
			return nil, err
		}
		if firstErr == nil {
			firstErr = err
		}
	}
	return nil, firstErr
}

// candidates returns the sheet asked for, or else all visible ones.
func (b *book) candidates(sheet string) ([]tab, error) {
	if sheet == "" {
		visible := slices.DeleteFunc(slices.Clone(b.sheets), func(t tab) bool { return t.hidden })
		if len(visible) == 0 {
			return nil, errors.New("the workbook has no visible sheet; name one with --sheet")
		}
		return visible, nil
	}
	names := namesOf(b.sheets)
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, sheet) }); i >= 0 {
		return b.sheets[i : i+1], nil
	}
	if position, err := strconv.Atoi(sheet); err == nil && position >= 1 && position <= len(names) {
		return b.sheets[position-1 : position], nil
	}
	return nil, fmt.Errorf("--sheet: no sheet is named %s among %s%s", cells.Quote(sheet), list(names), suggest.Hint(sheet, names))
}

func (b *book) warnOfOthers(ctx context.Context, t *stored.Table, chosen tab, others []tab) {
	others = slices.DeleteFunc(slices.Clone(others), func(other tab) bool {
		d, err := b.parts.open(ctx, other.part)
		if err != nil {
			return true
		}
		defer d.close()
		_, hasCell, err := d.nextElement("c")
		return !hasCell && err == nil
	})
	if len(others) > 0 {
		contents := t.Open()
		contents.Elsewhere = fmt.Sprintf("sheet %s was read; --sheet chooses another: %s", cells.Quote(chosen.name), list(namesOf(others)))
		contents.Warnings = append(contents.Warnings, stored.Warning{Code: "other-sheets", Message: contents.Elsewhere})
	}
}

func namesOf(sheets []tab) []string {
	var names []string
	for _, sheet := range sheets {
		names = append(names, sheet.name)
	}
	return names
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
