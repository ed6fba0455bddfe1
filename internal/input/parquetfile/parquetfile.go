// Package parquetfile reads a table from a Parquet file.
package parquetfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"golang.org/x/text/unicode/norm"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
	"github.com/autoinfl/autoinfl/internal/numeric/parallel"
)

// pandasIndex is the name under which pandas stores an unnamed index.
const pandasIndex = "__index_level_0__"

var errNotFlat = errors.New("it is nested or binary, and is not read")

// Read reads the flat columns of a file. Asking the table for any other, or for one whose pages
// cannot be read, is an error.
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
	withNulls := *settings
	withNulls.HasNulls = true
	grid := cells.NewGrid(&withNulls, layout, cells.Marks{Plain: '.'}, rows)
	part, err := grid.Reserve(rows)
	if err != nil {
		return nil, err
	}
	leaves := slices.DeleteFunc(slices.Clone(file.Metadata().Schema), func(e format.SchemaElement) bool { return !e.Type.Valid })
	levels, faults := make([][]string, len(columns)), make([]error, len(columns))
	err = parallel.Run(ctx, len(columns), func(_, j int) error {
		levels[j], faults[j] = readColumn(ctx, source, file, columns[j], leaves, part, j)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	for j, column := range columns {
		switch {
		case faults[j] != nil:
			grid.Refuse(j, fmt.Errorf("column %s: %w", cells.Quote(column.Name()), faults[j]))
		case isText(column.Type()):
			grid.Declare(j, cells.Text)
		}
	}
	for _, j := range categoricalColumns(file) {
		grid.Remark(j, orderWarnings(layout.Names[j], levels[j])...)
	}
	if layout.RowNames >= 0 && faults[layout.RowNames] != nil {
		return nil, fmt.Errorf("the row names: %w", faults[layout.RowNames])
	}
	part.Rows = rows
	part.Close()
	return grid.Table()
}

// unsupportedError names something that a sound file may use, but that is not read.
type unsupportedError string

func (e unsupportedError) Error() string {
	return "it is stored with " + string(e) + ", which is not read; save the table again, as Parquet with the usual settings or as CSV"
}

// sizeError is the refusal of a sound file that is too large.
type sizeError struct{ error }

// checkUnpacked checks the size of some data, and the memory that reading them takes.
func checkUnpacked(size, memory float64) error {
	if err := cells.CheckSize(cells.UnpackedLimit, size); err != nil {
		return sizeError{fmt.Errorf("the file is %w", err)}
	}
	if err := cells.CheckMemory(memory); err != nil {
		return sizeError{err}
	}
	return nil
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
	size := max(bytes, 8*rows*float64(columns))
	const perRow = 48 // to decode a page, which may hold every row
	if err := checkUnpacked(size, size+perRow*rows); err != nil {
		return 0, err
	}
	if rows != float64(file.NumRows()) {
		return 0, damaged(errors.New("its row counts disagree"))
	}
	if rows == 0 || columns == 0 {
		return 0, cells.ErrNoRows
	}
	return int(rows), nil
}

// readColumn fills a column of the part, and returns its levels as its dictionary orders them. Leaves
// describes the file's columns at every depth.
func readColumn(ctx context.Context, source *io.SectionReader, file *parquet.File, column *parquet.Column,
	leaves []format.SchemaElement, part *cells.Part, index int,
) (levels []string, err error) {
	defer recoverDamage(&err)
	if !column.Leaf() || column.Repeated() {
		return nil, errNotFlat
	}
	element := &leaves[column.Index()]
	r := &columnReader{
		physical: physicalOf(element), optional: column.Optional(), convert: converterFor(column.Type(), element),
		part: part, index: index, text: make([]byte, 0, 64),
	}
	if r.convert == nil {
		return nil, errNotFlat
	}
	for _, group := range file.Metadata().RowGroups {
		if group.NumRows <= 0 {
			continue
		}
		err := r.readChunk(ctx, source, &group.Columns[column.Index()], int(group.NumRows))
		if errors.As(err, new(unsupportedError)) || errors.As(err, new(sizeError)) {
			return nil, err
		} else if err != nil {
			return nil, damaged(err)
		}
		if inGroup := r.levelsInUse(); len(inGroup) > len(levels) {
			levels = inGroup
		}
	}
	return levels, nil
}
