package workbook

import (
	"context"
	"fmt"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
)

func (b *book) readSheet(ctx context.Context, sheet tab, settings *cells.Settings) (*stored.Table, error) {
	if sheet.part == "" {
		return nil, cells.ErrEmpty
	}
	d, err := b.parts.open(ctx, sheet.part)
	if err != nil {
		return nil, err
	}
	defer d.close()
	rows := &rowReader{document: d, book: b}
	sample, err := rows.sample(settings.Skip)
	if err != nil {
		return nil, err
	}
	layout, err := settings.FindLayout(records(sample), "sheet row")
	if err != nil {
		return nil, err
	}
	grid := cells.NewGrid(settings, layout, cells.Marks{Plain: '.'}, 0)
	w := writer{grid: grid, seen: newObservations(layout.Names), width: len(layout.Names), widest: layout.Widest}
	for _, r := range sample[layout.Start:] {
		if err := w.add(r); err != nil {
			return nil, err
		}
	}
	for {
		r, found, err := rows.next()
		if err != nil {
			return nil, err
		}
		if !found {
			w.seen.report(grid, b.recalculates)
			return grid.Table()
		}
		if err := w.add(r); err != nil {
			return nil, err
		}
	}
}

// sample returns the first rows after those to skip, with one empty row for each gap among them.
func (r *rowReader) sample(skip int) ([]row, error) {
	var rows []row
	for len(rows) < cells.SampleSize {
		next, found, err := r.next()
		if !found {
			return rows, err
		}
		if n := len(rows); n > 0 && next.line > rows[n-1].line+1 {
			rows = append(rows, row{line: rows[n-1].line + 1})
		}
		if next.line > skip {
			rows = append(rows, next)
		}
	}
	return rows, nil
}

// records returns rows as equally wide records.
func records(rows []row) []cells.Record {
	width := 1
	for _, r := range rows {
		width = max(width, len(r.cells))
	}
	var all []cells.Record
	for _, r := range rows {
		all = append(all, r.record(width))
	}
	return all
}

// writer adds rows of any length to a grid.
type writer struct {
	grid          *cells.Grid
	part          *cells.Part
	seen          *observations
	width, widest int
	rows          int
}

func (w *writer) add(r row) error {
	if len(r.cells) == 0 {
		return nil
	}
	w.seen.add(r)
	w.rows++
	if err := cells.CheckSize(cells.WorkbookLimit, 8*float64(w.rows)*float64(w.width)); err != nil {
		return fmt.Errorf("the sheet is %w", err)
	}
	if w.part == nil || w.part.Room() == 0 {
		part, err := w.grid.Reserve(1 + (1<<16)/w.width)
		if err != nil {
			return err
		}
		w.part = part
	}
	record := make([][]byte, w.widest)
	for j, c := range r.cells[:min(len(r.cells), w.widest)] {
		record[j] = []byte(c.text)
	}
	// Cells of a sheet cannot slip sideways, so those beyond the header are only remarks.
	if len(r.cells) > w.widest {
		record = append(record, nil)
		clear(record[w.width:])
	}
	return w.part.Add(record, r.line)
}
