package cells

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/numeric/kernel"
)

// Each cell is tried in each place among eight good ones, so that the vector kernel meets it if there is one.
func TestEightAtATimeReadsAsOneAtATime(t *testing.T) {
	const alphabet, count = "0001234567899..--+e ,;\xb0:/", 8
	random, accepted := rand.New(rand.NewPCG(1, 2)), 0
	for _, marks := range []string{".,", ",;"} {
		s := NewShortScanner(marks[0], marks[1])
		for trial := range 40_000 {
			var text []byte
			positions := make([]int32, count)
			for i := range positions {
				positions[i] = int32(len(text))
				cell := []byte{'-', '1', marks[0], '2', '5'}
				if i == trial%count {
					cell = make([]byte, random.IntN(9))
					for k := range cell {
						cell[k] = alphabet[random.IntN(len(alphabet))]
					}
				}
				text = append(append(text, cell...), marks[1])
			}
			text = append(text, "12345678"...)
			var padded, wantPadded []uint8
			if trial%3 > 0 {
				padded, wantPadded = make([]uint8, count), make([]uint8, count)
			}
			values, want, wantPositions := make([]float64, count), make([]float64, count), slices.Clone(positions)
			wanted := s.scan(text, wantPositions, want, wantPadded)
			done := kernel.Decimals(values, positions, padded, text, marks[0], marks[1])
			if kernel.Name() != "avx512" || wanted < count {
				require.Zero(t, done, "%q", text)
				continue
			}
			accepted++
			require.Equal(t, count, done, "%q", text)
			require.Equal(t, fmt.Sprint(want), fmt.Sprint(values), "%q", text) // as text, which tells −0 from 0
			require.Equal(t, wantPositions, positions, "%q", text)
			require.Equal(t, wantPadded, padded, "%q", text)
		}
	}
	assert.Equal(t, kernel.Name() == "avx512", accepted > 5000)
}
