// Package parquetfile reads a table from a Parquet file.
package parquetfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/text/unicode/norm"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// pandasIndex is the name under which pandas stores an unnamed index.
const pandasIndex = "__index_level_0__"

// Read reads the flat columns of a file. Asking the table for any other is an error.
func Read(ctx context.Context, source *io.SectionReader, settings *cells.Settings) (t *stored.Table, err error) {
	defer recoverDamage(&err)
	if err := checkFooter(source); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(source, source.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	columns := file.Root().Columns()
	rows, err := checkSize(file, len(columns))
	if err != nil {
		return nil, err
	}
	layout := &cells.Layout{RowNames: -1}
	for j, column := range columns {
		name := norm.NFC.String(column.Name())
		if (name == pandasIndex || name == "" && j == 0) && column.Leaf() {
			name, layout.RowNames = "", j
		}
		layout.Names = append(layout.Names, name)
	}
	grid := cells.NewGrid(settings, layout, cells.Marks{Plain: '.'}, rows)
	part := grid.Reserve(rows)
	converters := make([]converter, len(columns))
	for j, column := range columns {
		if converters[j] = converterFor(column); converters[j] == nil {
			grid.Refuse(j, fmt.Errorf("column %s is nested or binary, and is not read", cells.Quote(column.Name())))
		} else if isText(column.Type()) {
			grid.Declare(j, cells.Text)
		}
	}
	err = parallel.Run(ctx, len(columns), func(_, j int) error {
		if converters[j] == nil {
			return nil
		}
		return readColumn(ctx, columns[j], converters[j], part, j, rows)
	})
	if err != nil {
		return nil, err
	}
	part.Rows = rows
	part.Close()
	return grid.Table()
}

func damaged(err error) error {
	return fmt.Errorf("the Parquet file is damaged: %s", strconv.Quote(err.Error()))
}

// recoverDamage turns a panic of parquet-go, which trusts the lengths in a file, into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// checkSize returns the number of rows, once the file's own account of its size is within limits.
func checkSize(file *parquet.File, columns int) (int, error) {
	if err := cells.ColumnLimit.Check(columns); err != nil {
		return 0, fmt.Errorf("the file is %w", err)
	}
	var rows, bytes float64
	for _, group := range file.Metadata().RowGroups {
		rows += float64(max(group.NumRows, 0))
		for _, chunk := range group.Columns {
			bytes += float64(max(chunk.MetaData.TotalUncompressedSize, 0))
		}
	}
	if err := cells.CheckSize(cells.UnpackedLimit, max(bytes, 8*rows*float64(columns))); err != nil {
		return 0, fmt.Errorf("the file is %w", err)
	}
	if rows != float64(file.NumRows()) {
		return 0, damaged(errors.New("its row counts disagree"))
	}
	if rows == 0 || columns == 0 {
		return 0, cells.ErrNoRows
	}
	return int(rows), nil
}

func readColumn(ctx context.Context, column *parquet.Column, convert converter, part *cells.Part, index, rows int) (err error) {
	defer recoverDamage(&err)
	pages := column.Pages()
	defer pages.Close()
	target, row := part.Values[index*part.Stride:][:rows], 0
	batch, text := make([]parquet.Value, 512), make([]byte, 0, 64)
	for ctx.Err() == nil {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) && row == rows {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		if page.NumValues() > int64(rows-row) {
			return damaged(errors.New("a column has too many values"))
		}
		for values := page.Values(); err == nil; {
			var n int
			if n, err = values.ReadValues(batch); n == 0 && err == nil {
				err = io.ErrNoProgress
			}
			for _, value := range batch[:n] {
				if value.IsNull() {
					target[row] = math.NaN()
				} else if number, spelled := convert(value, text); spelled == nil {
					target[row] = number
				} else {
					part.Set(index, row, spelled)
				}
				row++
			}
		}
		if parquet.Release(page); !errors.Is(err, io.EOF) {
			return damaged(err)
		}
	}
	return ctx.Err()
}
