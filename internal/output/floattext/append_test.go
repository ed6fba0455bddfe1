package floattext_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/output/floattext"
)

func agree(t *testing.T, v float64) {
	var a, b [48]byte
	got, want := floattext.Append(append(a[:0], 'x'), v), strconv.AppendFloat(append(b[:0], 'x'), v, 'g', -1, 64)
	if !bytes.Equal(got, want) {
		t.Fatalf("%x is written %s, not %s", v, string(got), string(want))
	}
}

func TestAppendMatchesStrconvAtEveryExponent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for exponent := range uint64(4096) { // the sign too
		for _, fraction := range []uint64{0, 1, 2, 1<<52 - 1} {
			agree(t, math.Float64frombits(exponent<<52|fraction))
		}
		for range 300 {
			fraction := random.Uint64() >> 12
			agree(t, math.Float64frombits(exponent<<52|fraction))
			// Trailing zero bits make exact ties.
			agree(t, math.Float64frombits(exponent<<52|fraction&^(1<<random.IntN(52)-1)))
		}
	}
}

func TestAppendMatchesStrconvAroundShortDecimals(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for power := -323; power <= 290; power++ {
		for limit := uint64(2); limit < 1e18; limit *= 3 {
			v, err := strconv.ParseFloat(fmt.Sprintf("%de%d", 1+random.Uint64N(limit-1), power), 64)
			require.NoError(t, err)
			agree(t, v)
			agree(t, math.Nextafter(v, 0))
			agree(t, math.Nextafter(v, math.Inf(1)))
		}
	}
	for n := range 200_000 {
		agree(t, float64(n))
		agree(t, float64(n)*12.5)
	}
}

func FuzzAppend(f *testing.F) {
	f.Add(math.Float64bits(1e23))
	f.Fuzz(func(t *testing.T, raw uint64) { agree(t, math.Float64frombits(raw)) })
}

func BenchmarkAppend(b *testing.B) {
	values := make([]float64, 1<<16)
	for i := range values {
		values[i] = rand.NormFloat64() * 1e-5
	}
	buffer := make([]byte, 0, 64)
	b.Run("floattext", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			floattext.Append(buffer, values[i&0xffff])
		}
	})
	b.Run("strconv", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			strconv.AppendFloat(buffer, values[i&0xffff], 'g', -1, 64)
		}
	})
}
