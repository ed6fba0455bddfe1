package cells

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func randomDigits(r *rand.Rand, n int) string {
	digits := make([]byte, n)
	for i := range digits {
		digits[i] = "01234567890099"[r.IntN(14)]
	}
	return string(digits)
}

// randomPlain returns a plain number with a decimal point, and up to so many digits on each side.
func randomPlain(r *rand.Rand, most int) string {
	text := [...]string{"", "-"}[r.IntN(2)]
	if r.IntN(4) == 0 {
		text += "0"
	} else {
		text += strconv.Itoa(1+r.IntN(9)) + randomDigits(r, r.IntN(min(most, 15)))
	}
	if r.IntN(4) > 0 {
		text += "." + randomDigits(r, 1+r.IntN(most))
	}
	return text
}

func TestScanPlainHasTheBitsOfStrconv(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	texts := []string{"-0", "-0.0", ".5", "900719925474099.3", "0.9007199254740993", "184467440737095.516165", "4.9e-324", "1.7976931348623157e308"}
	for range 50_000 {
		texts = append(texts, randomPlain(r, 4), randomPlain(r, 10), randomPlain(r, 24),
			strconv.FormatFloat(r.NormFloat64()*math.Pow10(r.IntN(600)-300), 'e', r.IntN(20)-1, 64))
	}
	for i, text := range texts {
		want, err := strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		mark := ".,"[i/4%2]
		got, size, _ := ScanPlain([]byte(strings.Replace(text, ".", string(mark), 1)+";7"), mark)
		if size != len(text) || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s with the mark %c: read %d bytes as %v, want %v", text, mark, size, got, want)
		}
	}
}

func TestScanPlainLeavesWhatMayBeALabel(t *testing.T) {
	for _, text := range []string{"", "-", ".", "007", "+5", "2E10", "1234567890123456", "9007199254740993.0", "1.", "1e", "1.0e999", "0x10", "1_000", "Inf"} {
		_, size, _ := ScanPlain([]byte(text), '.')
		assert.True(t, size == 0 || size < len(text), text)
	}
}

// Every text of up to seven of these bytes is tried, so every shape is, with every wrong filling.
func TestShortScannerAgreesWithScanPlain(t *testing.T) {
	const alphabet = "07-.;\xff"
	scanner := NewShortScanner('.', ';')
	text := []byte("0000000;12345678")
	for n := range int(math.Pow(float64(len(alphabet)), 7)) {
		for i := range 7 {
			text[i], n = alphabet[n%len(alphabet)], n/len(alphabet)
		}
		checkShort(t, scanner, text, '.', ';')
	}
}

func TestShortScannerReadsEveryShortNumber(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, signs := range []string{".,", ".\n", ".\r", ".\t", ". ", `."`, ".|", ".:", ",;", ",\n"} {
		mark, ending := signs[0], signs[1]
		scanner := NewShortScanner(mark, ending)
		for range 20_000 {
			number := strings.Replace(randomPlain(r, 6), ".", string(mark), 1)
			text := append([]byte(number), ending)
			for range 8 {
				text = append(text, byte(r.Uint32()))
			}
			if read := checkShort(t, scanner, text, mark, ending); read != (len(number) < 8) {
				t.Fatalf("%q: read is %v", text, read)
			}
		}
	}
}

// checkShort reports whether the scanner reads the text, and fails if it does so wrongly.
func checkShort(t *testing.T, scanner *ShortScanner, text []byte, mark, ending byte) bool {
	var position [1]int32
	var value [1]float64
	var padded [1]uint8
	if scanner.scan(text, position[:], value[:], padded[:]) == 0 {
		return false
	}
	want, size, decimals := ScanPlain(text, mark)
	if size == 0 || text[size] != ending || int(position[0]) != size+1 || padded[0] != decimals ||
		math.Float64bits(value[0]) != math.Float64bits(want) {
		t.Fatalf("%q: read %d bytes as %v padded to %d, want %d as %v padded to %d", text, position[0]-1, value[0], padded[0], size, want, decimals)
	}
	return true
}
