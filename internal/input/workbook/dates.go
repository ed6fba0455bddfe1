package workbook

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

type stylesPart struct {
	Custom []numberFormat `xml:"numFmts>numFmt"`
	Styles []numberFormat `xml:"cellXfs>xf"`
}

// readDateStyles reports for each style of cell whether it shows a number as a date.
func readDateStyles(ctx context.Context, parts archive, part string) ([]bool, error) {
	roots, err := decodeEach[stylesPart](ctx, parts, part, "styleSheet")
	if len(roots) == 0 {
		return nil, err
	}
	custom := map[int]string{}
	for _, format := range roots[0].Custom {
		custom[format.ID] = format.Code
	}
	var dates []bool
	for _, style := range roots[0].Styles {
		code, isCustom := custom[style.ID]
		dates = append(dates, isCustom && showsDate(code) || !isCustom && isBuiltInDate(style.ID))
	}
	return dates, nil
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

// calendar is how a workbook counts days.
type calendar struct {
	from1904 bool
	writer   string // "xl" for Excel and what passes for it, "Calc" for LibreOffice
}

// march1900 is the first serial number on which all writers agree. Excel counts a 29 February 1900.
const march1900 = 61

func (c calendar) isDisputed(serial float64) bool { return !c.from1904 && serial < march1900 }

// date spells a serial number, or reports that it is outside the years 1 to 9999.
func (c calendar) date(serial float64) (string, bool) {
	const year1, year10000 = -693_593, 2_958_466
	if !(year1 <= serial && serial < year10000) {
		return "", false
	}
	origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case c.from1904:
		origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case serial >= march1900 || c.writer == "Calc":
	case serial >= march1900-1:
		return "1900-02-29", true
	case serial >= 1 || c.writer == "xl": // XlsxWriter carries Excel's count below zero, and openpyxl LibreOffice's
		serial++
	}
	moment := time.UnixMilli(origin.UnixMilli() + int64(math.Round(serial*86_400_000)))
	return string(cells.AppendTime(nil, moment)), true
}
