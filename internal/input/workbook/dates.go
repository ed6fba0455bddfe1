package workbook

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// dateFormat is the built-in number format "m/d/yy hh:mm".
const dateFormat = 22

// markDateStyles gives every date style one known format and every other style none, so that what a
// cell shows tells whether it is a date. It reports whether there are any. The book is never saved.
func markDateStyles(book *excelize.File) (found bool) {
	styles := book.Styles
	if styles == nil || styles.CellXfs == nil {
		return false
	}
	custom := map[int]string{}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
	}
	styles.NumFmts = nil
	for i := range styles.CellXfs.Xf {
		if id := styles.CellXfs.Xf[i].NumFmtID; id != nil {
			code, isCustom := custom[*id]
			if isCustom && showsDate(code) || !isCustom && isBuiltInDate(*id) {
				*id, found = dateFormat, true
			} else {
				*id = 0
			}
		}
	}
	return found
}

// isBuiltInDate includes the East Asian formats, but not the times of day among them.
func isBuiltInDate(id int) bool {
	return 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58
}

// showsDate reports whether a format has a day or a year outside its literal text and brackets.
func showsDate(code string) bool {
	code = strings.ToLower(code)
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case 'd', 'y':
			return true
		case '\\', '_', '*':
			i++
		case '"':
			i += 1 + strings.IndexByte(code[i+1:]+`"`, '"')
		case '[':
			i += 1 + strings.IndexByte(code[i+1:]+"]", ']')
		}
	}
	return false
}

// typedValue returns the text of a cell that is stored as a number but is a date or a truth value.
func typedValue(stored, shown string, from1904 bool) (string, bool) {
	if stored == shown {
		return "", false
	}
	if shown == "TRUE" || shown == "FALSE" {
		return shown, true
	}
	const year10000 = 2_958_466
	serial, err := strconv.ParseFloat(stored, 64)
	if err != nil || !strings.Contains(shown, "/") || !(serial >= 0 && serial < year10000) {
		return "", false
	}
	origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 60 {
		serial++ // Excel counts a 29 February 1900
	}
	return string(cells.AppendTime(nil, time.UnixMilli(origin.UnixMilli()+int64(math.Round(serial*86_400_000))))), true
}
