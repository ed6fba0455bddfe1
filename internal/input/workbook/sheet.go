package workbook

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// sheet streams the rows of a sheet as text. Stored values are exact, but only shown values tell a
// date or a truth value from a number, so it reads both for as long as that matters.
type sheet struct {
	stored, shown *excelize.Rows
	from1904      bool
	line          int
	typed         bool // whether a date or a truth value has been seen
}

// next returns the next row, or false at the end.
func (s *sheet) next(withShown bool) (cells.Record, bool, error) {
	if !s.stored.Next() {
		if err := s.stored.Error(); err != nil {
			return cells.Record{}, false, damaged(err)
		}
		return cells.Record{}, false, nil
	}
	s.line++
	row, err := s.stored.Columns(excelize.Options{RawCellValue: true})
	if err == nil && withShown && s.shown.Next() {
		var shown []string
		shown, err = s.shown.Columns()
		for j := range min(len(row), len(shown)) {
			if text, ok := typedValue(row[j], shown[j], s.from1904); ok {
				row[j], s.typed = text, true
			}
		}
	}
	if err != nil {
		return cells.Record{}, false, damaged(err)
	}
	for j := range row {
		row[j] = strings.TrimSpace(row[j])
	}
	return cells.Record{Line: s.line, Cells: row}, true, nil
}

// sample returns the first rows after those to skip, equally wide, with one row for a run of blanks.
func (s *sheet) sample(skip int) ([]cells.Record, error) {
	var records []cells.Record
	width := 1
	for len(records) < cells.SampleSize {
		record, ok, err := s.next(true)
		if err != nil {
			return nil, err
		} else if !ok {
			break
		}
		if n := len(records); record.Line > skip && (len(record.Cells) > 0 || n > 0 && len(records[n-1].Cells) > 0) {
			records, width = append(records, record), max(width, len(record.Cells))
		}
	}
	for i := range records {
		records[i].Cells = append(records[i].Cells, make([]string, width-len(records[i].Cells))...)
	}
	return records, nil
}

func readSheet(ctx context.Context, book *excelize.File, name string, hasDates bool, settings *cells.Settings) (*stored.Table, error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, damaged(err)
	}
	s := &sheet{from1904: properties.Date1904 != nil && *properties.Date1904}
	for _, rows := range []**excelize.Rows{&s.stored, &s.shown} {
		if *rows, err = book.Rows(name); err != nil {
			return nil, damaged(err)
		}
		defer (*rows).Close()
	}
	sample, err := s.sample(settings.Skip)
	if err != nil {
		return nil, err
	}
	layout, err := settings.FindLayout(sample, "sheet row")
	if err != nil {
		return nil, err
	}
	sample = sample[layout.Start:]
	grid := cells.NewGrid(settings, layout, cells.Marks{Plain: '.'}, 0)
	w := writer{grid: grid, width: len(layout.Names), widest: layout.Widest}
	for _, record := range sample {
		if err := w.add(record); err != nil {
			return nil, err
		}
	}
	// A date may stand anywhere, and truth values in any column that has been empty so far.
	for withShown := hasDates || s.typed || hasEmptyColumn(layout, sample); ctx.Err() == nil; {
		record, ok, err := s.next(withShown)
		if err != nil {
			return nil, err
		} else if !ok {
			return grid.Table()
		}
		if err := w.add(record); err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

func hasEmptyColumn(layout *cells.Layout, sample []cells.Record) bool {
	for j, name := range layout.Names {
		if name != "" && !slices.ContainsFunc(sample, func(r cells.Record) bool { return j < len(r.Cells) && r.Cells[j] != "" }) {
			return true
		}
	}
	return false
}

// writer adds rows of any length to a grid.
type writer struct {
	grid          *cells.Grid
	part          *cells.Part
	width, widest int
	rows          int
}

func (w *writer) add(record cells.Record) error {
	if len(record.Cells) == 0 {
		return nil
	}
	w.rows++
	if err := cells.CheckSize(cells.WorkbookLimit, 8*float64(w.rows)*float64(w.width)); err != nil {
		return fmt.Errorf("the sheet is %w", err)
	}
	if w.part == nil || w.part.Room() == 0 {
		w.part = w.grid.Reserve(1 + (1<<16)/w.width)
	}
	row := make([][]byte, w.widest)
	for j, cell := range record.Cells[:min(len(record.Cells), w.widest)] {
		row[j] = []byte(cell)
	}
	// Cells of a sheet cannot slip sideways, so those beyond the header are only remarks.
	if slices.ContainsFunc(record.Cells[min(len(record.Cells), w.widest):], func(cell string) bool { return cell != "" }) {
		row = append(row, nil)
		clear(row[w.width:])
	}
	return w.part.Add(row, record.Line)
}
