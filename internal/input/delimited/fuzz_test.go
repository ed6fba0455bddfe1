package delimited

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

var seeds = []string{
	"x,y\n1,2.5\n-3,4.10\n",
	"x;y;\r\n1,5;\"2\";\r\n1.234,5;NA;\r\n;;\r\n",
	"sep=|\na|b\n1|\"two\nlines\"\n2|\"say \"\"no\"\"\"\n",
	"Title\n\n\"\",\"a\",\"b\"\n\"1\",1e-3,yes\n\"2\",007,No\n",
	"  a     b c\nr1  1.5  north east\nr2  2.5  west\n",
	"a b\nr1 1 2\nr2 3 4\n",
	"day\tcost\n(d)\t(EUR)\n13/01/2024\t(1 234,50 €)\n3 Feb 24 10:30 PM\t5%\n",
	"g,n\na,1\nb,2\nc,3\nTotal,6\n# note\n",
	"\xff\xfex\x00\t\x00y\x00\n\x001\x00\t\x002\x00",
	"\xef\xbb\xbfx\r1\r\r\n2\xe9\x1a",
}

// FuzzRead checks that no text panics, and that the quick path changes nothing.
func FuzzRead(f *testing.F) {
	for i, seed := range seeds {
		f.Add([]byte(seed), uint8(0))
		f.Add([]byte(seed), uint8(37*i))
	}
	f.Fuzz(func(t *testing.T, text []byte, choices uint8) {
		settings := &cells.Settings{Decimal: "\x00\x00.,"[choices&3], Skip: int(choices >> 2 & 1)}
		if choices&8 != 0 {
			settings.Missing, settings.DateOrder = []string{"1", "x"}, "mdy"
		}
		separator := Separator("\x00\x00\x00\x00,;\t "[choices>>4&7])
		general := describe(read(t.Context(), Source{Text: bytes.NewReader(text), Separator: separator}, settings, blockSize, false))
		quick := describe(Read(t.Context(), Source{Text: bytes.NewReader(text), Separator: separator}, settings))
		require.Equal(t, general, quick)
		for _, s := range [...]Separator{',', Blanks} {
			if whole, ok := recordsInBlocks(t, text, s, len(text)+1); ok {
				cut, _ := recordsInBlocks(t, text, s, 1+int(choices&15))
				require.Equal(t, whole, cut, "blocks must end between records")
			}
		}
	})
}

func recordsInBlocks(t *testing.T, text []byte, s Separator, size int) (records []string, ok bool) {
	c := &cutter{reader: bytes.NewReader(text), size: size}
	for {
		b, err := c.next(nil, s)
		require.NoError(t, err)
		if len(b.text) == 0 {
			return records, true
		}
		for at := 0; at < len(b.text); {
			var record [][]byte
			if record, at, err = s.split(nil, b.text, at); err != nil {
				return nil, false
			}
			records = append(records, fmt.Sprintf("%q", record))
		}
	}
}
