package load_test

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

func toParquet[Row any](t testing.TB, rows []Row, options ...parquet.WriterOption) string {
	var file bytes.Buffer
	require.NoError(t, parquet.Write(&file, rows, options...))
	return file.String()
}

func cleanParquet(t testing.TB, options ...parquet.WriterOption) string {
	return toParquet(t, []struct {
		Dose float64 `parquet:"dose"`
		Site string  `parquet:"site,dict"`
		Y    int32   `parquet:"y"`
	}{{1.5, "north", 1200}, {-0.25, "south", 7}, {3, "north", 35000}}, options...)
}

func TestParquetCodecsPagesAndRowGroups(t *testing.T) {
	for i, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw} {
		file := cleanParquet(t, parquet.Compression(codec), parquet.MaxRowsPerRowGroup(2), parquet.DataPageVersion(1+i%2))
		assert.Equal(t, contents{Columns: cleanColumns}, mustReadAll(t, file, load.Options{}), codec)
	}
}

func TestParquetTypes(t *testing.T) {
	type row struct {
		Null     *float64
		NaN      float64
		Single   float32
		Unsigned uint32
		Truth    bool
		Text     string
		Day      int32     `parquet:",date"`
		Moment   time.Time `parquet:",timestamp(microsecond)"`
		Decimal  int64     `parquet:",decimal(2:10)"`
		Wide     [2]byte   `parquet:",decimal(1:4)"`
	}
	file := toParquet(t, []row{
		{new(1.5), math.NaN(), 0.25, 4e9, true, "b", 19754, time.Unix(43_200, 0), 12345, [2]byte{0, 15}},
		{nil, 2, -1, 0, false, "", -1, time.Unix(-21_600, 0), -5, [2]byte{0xff, 0xf1}},
	})
	assert.Equal(t, contents{Columns: []string{
		"Null: 1.5|", "NaN: |2", "Single: 0.25|-1", "Unsigned: 4000000000|0", "Truth: <TRUE>|<FALSE>", "Text: <b>|",
		"Day: 19754|-1", "Moment: 0.5|-0.25", "Decimal: 123.45|-0.05", "Wide: 1.5|-1.5",
	}}, mustReadAll(t, file, load.Options{}))
}

func TestParquetColumnsThatNeedCare(t *testing.T) {
	type row struct {
		ID     int64
		Code   string
		List   []int32
		Growth float64
		Index  string `parquet:"__index_level_0__"`
	}
	data, err := read(t, toParquet(t, []row{{1<<60 + 1, "1", []int32{1, 2}, 1, "a"}, {1 << 60, "2", nil, math.Inf(1), "b"}}), load.Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"ID", "Code", "List", "Growth"}, data.Names())
	assert.Equal(t, "<a>|<b>", cellsOf(data.RowNames()))

	ids, err := data.Labels("ID")
	require.NoError(t, err)
	assert.Equal(t, "<1152921504606846977>|<1152921504606846976>", cellsOf(ids))
	code, err := data.Column("Code")
	require.NoError(t, err)
	require.Len(t, code.Warnings(), 1)
	assert.Contains(t, code.Warnings()[0].Message, "--text-columns")
	_, err = data.Column("List")
	require.ErrorContains(t, err, "nested or binary")
	_, err = data.Column("Growth")
	require.ErrorContains(t, err, `row 2: "+Inf" is not a finite number`)

	_, err = read(t, toParquet(t, []row{}), load.Options{})
	require.ErrorContains(t, err, "no data rows")
}

// Pages have checksums, so damage is an error unless it falls on what is not read or only names things.
func TestDamagedParquetNeverGivesOtherNumbers(t *testing.T) {
	file := cleanParquet(t, parquet.Compression(&parquet.Snappy))
	for at := 5; at < len(file)-8-int(binary.LittleEndian.Uint32([]byte(file[len(file)-8:]))); at++ {
		for _, damage := range []string{"\x00", "\x7f", "\xff"} {
			if got, err := readAll(t, file[:at]+damage+file[at+1:], load.Options{}); err == nil {
				assert.Equal(t, cleanColumns, got.Columns, "%q at byte %d", damage, at)
			}
		}
	}
}
