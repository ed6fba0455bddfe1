package study

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/autoinfl/autoinfl/internal/output/safetext"
)

// schema is the version of the JSON.
const schema = 1

// Write writes the result in the format "table", for reading, or "csv" or "json", which have every
// estimate in full.
func (r *Result) Write(w io.Writer, format string) (err error) {
	switch format {
	case "table":
		_, err = io.WriteString(w, r.text())
	case "csv":
		_, err = w.Write(r.csv())
	case "json":
		err = json.NewEncoder(w).Encode(struct {
			Schema int `json:"schema"`
			*Result
		}{schema, r})
	default:
		err = fmt.Errorf("study: the format %q is not table, csv or json", format)
	}
	return err
}

func (r *Result) csv() (out []byte) {
	columns := keys(r.Rows)
	for _, k := range columns {
		if k.inGrid {
			k.name = "grid." + k.name
		}
		out = append(safetext.AppendCSV(out, k.name), ',')
	}
	out = append(out, "replicates,failed"...)
	for _, q := range quantities {
		out = fmt.Appendf(out, ",%s,%s_se", q.name, q.name)
	}
	for _, row := range r.Rows {
		out = append(out, '\n')
		for _, k := range columns {
			out = append(appendCell(out, k.of(row)), ',')
		}
		out = fmt.Appendf(out, "%d,%d", row.Replicates, row.Failed)
		for _, q := range quantities {
			if e := q.of(row); e != nil {
				out = fmt.Appendf(out, ",%v,%v", e.Value, e.SE)
			} else {
				out = append(out, ",,"...)
			}
		}
	}
	return append(out, '\n')
}

// appendCell keeps a number such as -1 a number, and any other text from becoming a formula.
func appendCell(out []byte, text string) []byte {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return append(out, text...)
	}
	return safetext.AppendCSV(out, text)
}
