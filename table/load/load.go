// Package load reads a table from a file.
package load

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/autoinfl/autoinfl/table"
)

// File reads the table in a file.
func File(ctx context.Context, path string, o Options) (*table.Table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(ctx, file, o)
}

// Read reads a table from a stream. So far it takes plain CSV only.
func Read(_ context.Context, r io.Reader, _ Options) (*table.Table, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(records) < 2 {
		return nil, errors.New("the file has no data rows")
	}
	var columns []*table.Column
	for j, name := range records[0] {
		numbers, texts, numeric := make([]float64, len(records)-1), make([]string, len(records)-1), true
		for i, record := range records[1:] {
			if numbers[i] = math.NaN(); record[j] != "" && record[j] != "NA" {
				texts[i] = record[j]
				numbers[i], err = strconv.ParseFloat(record[j], 64)
				numeric = numeric && err == nil
			}
		}
		if numeric {
			columns = append(columns, table.Numbers(name, numbers))
		} else {
			columns = append(columns, table.Text(name, texts))
		}
	}
	return table.New(columns...)
}
