package load_test

import (
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

// FuzzRead checks that no file of any format panics, and that a table that is read is whole.
func FuzzRead(f *testing.F) {
	for _, file := range []string{
		clean, pack(f, clean), cleanWorkbook(f), cleanParquet(f),
		cleanParquet(f, parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1)),
	} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		data, err := read(t, file, load.Options{})
		if err != nil {
			return
		}
		require.Positive(t, data.Rows())
		for _, name := range data.Names() {
			if column, err := data.Column(name); err == nil {
				require.Len(t, column.Values(), data.Rows())
				cellsOf(column) // every code must have its level
			}
		}
	})
}
