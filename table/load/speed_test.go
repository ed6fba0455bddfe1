package load_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/table/load"
)

// BenchmarkCleanCSV reads a million rows of ten numbers, rounded and in full, and asks for each column.
func BenchmarkCleanCSV(b *testing.B) {
	for _, c := range []struct {
		name     string
		decimals int
	}{{"4 decimals", 4}, {"6 decimals", 6}, {"all digits", -1}} {
		b.Run(c.name, func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 1))
			text := []byte("a,b,c,d,e,f,g,h,i,j\n")
			for cell := range 10_000_000 {
				text = append(strconv.AppendFloat(text, r.NormFloat64(), 'f', c.decimals, 64), ",,,,,,,,,\n"[cell%10])
			}
			path := filepath.Join(b.TempDir(), "clean.csv")
			require.NoError(b, os.WriteFile(path, text, 0o600))
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				data, err := load.File(b.Context(), path, load.Options{})
				require.NoError(b, err)
				for _, name := range data.Names() {
					_, err := data.Column(name)
					require.NoError(b, err)
				}
			}
		})
	}
}
