package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// EncodingNamed returns the encoding of that name, or nil for UTF-8, which needs no decoding.
func EncodingNamed(name string) (encoding.Encoding, error) {
	key := strings.ToLower(name)
	switch key {
	case "", "utf-8", "utf8", "utf-8-sig", "utf-8-bom":
		return nil, nil
	case "cp932":
		key = "shift_jis"
	case "cp936":
		key = "gbk"
	case "cp949":
		key = "euc-kr"
	case "cp950":
		key = "big5"
	case "cp874":
		key = "windows-874"
	case "latin-1":
		key = "latin1"
	case "macroman", "mac-roman":
		key = "macintosh"
	case "utf16":
		key = "utf-16"
	}
	if e, err := htmlindex.Get(key); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, err := ianaindex.IANA.Encoding(key); err == nil && e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("%q is not a known encoding; examples are utf-8, utf-16, windows-1250 and shift_jis", name)
}

// detectEncoding returns the encoding that the start of a text shows, else the given one, and the
// size of any byte-order mark.
func detectEncoding(start []byte, given encoding.Encoding) (e encoding.Encoding, mark int) {
	has := func(prefix string) bool { return bytes.HasPrefix(start, []byte(prefix)) }
	switch {
	case has("\xef\xbb\xbf"):
		return nil, len(start) - len(bytes.TrimLeft(start, "\ufeff")) // each program in a chain may add one
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case has("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case has("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	case given != nil:
		return given, 0
	}
	var zeros [2]int // in UTF-16, every other byte of digits and separators
	for i, c := range start {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case 4*zeros[1] > len(start) && zeros[1] > 10*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 0
	case 4*zeros[0] > len(start) && zeros[0] > 10*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 0
	}
	return nil, 0
}

// checkIsText refuses binary data, and text that is plainly not a table.
func checkIsText(head []byte) error {
	head = head[:min(len(head), 1024)]
	controls := 0
	for _, c := range head {
		if c < ' ' && c > 1 && bytes.IndexByte([]byte("\t\n\f\r\x1b\x1f"), c) < 0 {
			controls++
		}
	}
	if controls > 2+len(head)/50 || 2*bytes.Count(head, []byte{0}) > len(head) {
		return errors.New("the file is not text, an Excel workbook or Parquet; save it as CSV, or give --encoding if it is text")
	}
	start := strings.ToLower(strings.Join(strings.Fields(string(head[:min(len(head), 64)])), ""))
	for _, prefix := range [...]string{`{"`, `[{`, "<?xml", "<!doctype", "<html", "<table"} {
		if strings.HasPrefix(start, prefix) {
			return errors.New("the file holds JSON, XML or HTML, which is not read; save the table as CSV")
		}
	}
	return nil
}
