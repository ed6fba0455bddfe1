package parquetfile

import (
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/autoinfl/autoinfl/internal/input/cells"
	"github.com/autoinfl/autoinfl/internal/input/stored"
)

// categoricalColumns returns the positions of the columns that were factors in R or categories in
// pandas. Only the Arrow schema that their writer leaves in the footer says so. It is a FlatBuffer,
// in which a Message's third field is the Schema, whose second is the columns, whose fifth is a
// dictionary.
func categoricalColumns(file *parquet.File) (positions []int) {
	defer func() {
		if recover() != nil { // an offset outside the buffer: the table is still whole without this note
			positions = nil
		}
	}()
	encoded, _ := file.Lookup("ARROW:schema")
	message, err := base64.StdEncoding.DecodeString(encoded)
	const prefix = 8 // a marker and a length
	if err != nil || len(message) <= prefix {
		return nil
	}
	b := flatBuffer(message[prefix:])
	schema := b.follow(b.field(b.follow(0), 2))
	columns := b.follow(b.field(schema, 1))
	for j := range min(b.word(columns), len(file.Root().Columns())) {
		if b.field(b.follow(columns+4+4*j), 4) != 0 {
			positions = append(positions, j)
		}
	}
	return positions
}

type flatBuffer []byte

func (b flatBuffer) word(at int) int { return int(int32(binary.LittleEndian.Uint32(b[at:]))) }

func (b flatBuffer) follow(at int) int { return at + b.word(at) }

// field returns where a table holds a field, or 0 if it has none.
func (b flatBuffer) field(table, number int) int {
	index, slot := b[table-b.word(table):], 4+2*number
	if slot >= int(binary.LittleEndian.Uint16(index)) || binary.LittleEndian.Uint16(index[slot:]) == 0 {
		return 0
	}
	return table + int(binary.LittleEndian.Uint16(index[slot:]))
}

// levelsInUse returns the entries of the dictionary that some row has, if they are few enough to list.
func (r *columnReader) levelsInUse() (levels []string) {
	const most = 30
	for entry, row := range r.storedAt {
		if row >= 0 && r.kind == parquet.ByteArray && len(levels) <= most {
			levels = append(levels, string(r.dictionary(entry).ByteArray()))
		}
	}
	if len(levels) > most {
		return nil
	}
	return slices.DeleteFunc(levels, func(level string) bool { return level == "" })
}

// orderWarnings says so if a factor was saved with its levels in another order than they are read in.
func orderWarnings(name string, saved []string) []stored.Warning {
	var levels stored.Levels
	for _, level := range saved {
		levels.Code(level)
	}
	if slices.Equal(levels.Factor(nil).Levels, saved) {
		return nil
	}
	return []stored.Warning{cells.Warn("level-order", "column %s was saved as a factor with %s first, but its levels are read in sorted order; to keep its own, give --levels %q",
		cells.Quote(name), cells.Quote(saved[0]), name+"="+strings.Join(saved, ","))}
}
