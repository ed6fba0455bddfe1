package workbook

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// book is what the sheets of a workbook share.
type book struct {
	parts      archive
	sheets     []tab
	strings    []string
	dateStyles []bool
	calendar   calendar
	// recalculates says that the writer left the formulas for a spreadsheet to calculate.
	recalculates bool
}

// tab is a sheet. One that holds only a chart has no part.
type tab struct {
	name, part string
	hidden     bool
}

// workbookPart is the workbook element of ECMA-376, as far as it is needed.
type workbookPart struct {
	Version struct {
		Application string `xml:"appName,attr"`
	} `xml:"fileVersion"`
	Properties struct {
		From1904 string `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Calculation struct {
		OnLoad    string `xml:"fullCalcOnLoad,attr"`
		Completed string `xml:"calcCompleted,attr"`
	} `xml:"calcPr"`
}

func isTrue(text string) bool { return text == "1" || strings.EqualFold(text, "true") }

func isFalse(text string) bool { return text == "0" || strings.EqualFold(text, "false") }

// mainPart returns the path of the part that lists the sheets.
func (a archive) mainPart(ctx context.Context) (string, error) {
	const usual = "/xl/workbook.xml"
	switch {
	case a[usual] != nil:
		return usual, nil
	case a["/xl/workbook.bin"] != nil:
		return "", errors.New("the file is a binary .xlsb workbook; save it as .xlsx or CSV")
	case a["/mimetype"] != nil && a["/content.xml"] != nil:
		return "", errors.New("the file is an OpenDocument file, such as .ods; save it as .xlsx or CSV")
	}
	links, _ := a.links(ctx, "") // without them it is no workbook
	for _, l := range links {
		if l.Type == "officeDocument" && strings.Contains(strings.ToLower(l.Target), "workbook") {
			return l.Target, nil
		}
	}
	return "", errors.New("the file is a zip archive but not an .xlsx workbook; unpack it, or save the table as .xlsx or CSV")
}

func openBook(ctx context.Context, parts archive) (*book, error) {
	main, err := parts.mainPart(ctx)
	if err != nil {
		return nil, err
	}
	roots, err := decodeEach[workbookPart](ctx, parts, main, "workbook")
	if err != nil {
		return nil, err
	} else if len(roots) != 1 {
		return nil, damaged(errors.New("it has no list of sheets"))
	}
	links, err := parts.links(ctx, main)
	if err != nil {
		return nil, err
	}
	root := roots[0]
	b := &book{
		parts:        parts,
		calendar:     calendar{from1904: isTrue(root.Properties.From1904), writer: root.Version.Application},
		recalculates: isTrue(root.Calculation.OnLoad) || isFalse(root.Calculation.Completed),
	}
	for _, sheet := range root.Sheets {
		i := slices.IndexFunc(links, func(l link) bool { return l.ID == sheet.Link })
		t := tab{name: sheet.Name, hidden: sheet.State == "hidden" || sheet.State == "veryHidden"}
		switch {
		case i < 0 && !t.hidden:
			return nil, damaged(fmt.Errorf("it lacks the sheet %.60s", sheet.Name))
		case i >= 0 && links[i].Type == "worksheet":
			t.part = links[i].Target
		}
		b.sheets = append(b.sheets, t)
	}
	for _, l := range links {
		switch {
		case l.Type == "sharedStrings" && parts[partKey(l.Target)] != nil: // some writers link it and leave it out
			b.strings, err = readStrings(ctx, parts, l.Target)
		case l.Type == "styles":
			b.dateStyles, err = readDateStyles(ctx, parts, l.Target)
		}
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}

func readStrings(ctx context.Context, parts archive, part string) ([]string, error) {
	// They are held once here, and once more in the table.
	if err := cells.CheckMemory(2 * float64(parts[partKey(part)].UncompressedSize64)); err != nil {
		return nil, err
	}
	d, err := parts.open(ctx, part)
	if err != nil {
		return nil, err
	}
	defer d.close()
	var all []string
	for {
		if _, found, err := d.nextElement("si"); !found {
			return all, err
		}
		text, err := d.richText()
		if err != nil {
			return nil, d.explain(err)
		}
		all = append(all, text)
	}
}

// richText joins the runs of the string just started, without its phonetic reading.
func (d *document) richText() (string, error) {
	var joined strings.Builder
	plain := func(child xml.StartElement) error {
		if child.Name.Local != "t" {
			return d.Skip()
		}
		text, err := d.text()
		joined.WriteString(text)
		return err
	}
	err := d.children(func(child xml.StartElement) error {
		if child.Name.Local == "r" {
			return d.children(plain)
		}
		return plain(child)
	})
	return unescape(joined.String()), err
}

var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

// unescape restores the characters that XML cannot hold, such as _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(code string) string {
		character, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern has only hexadecimal digits
		return string(rune(character))
	})
}
