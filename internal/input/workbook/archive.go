package workbook

import (
	"archive/zip"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/autoinfl/autoinfl/internal/input/cells"
)

// archive is the parts of a workbook, by their paths in lower case.
type archive map[string]*zip.File

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged: %s", strconv.Quote(err.Error()))
}

// openArchive checks the sizes that the archive states. Package zip holds each part to its own.
func openArchive(file *io.SectionReader) (archive, error) {
	// A part smaller than this is read in a moment, however well it packs.
	const harmless = 32 << 20
	reader, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(err)
	}
	parts, size := archive{}, 0.0
	for _, part := range reader.File {
		parts[partKey(part.Name)] = part
		size += float64(part.UncompressedSize64)
	}
	if err := cells.CheckSize(cells.WorkbookLimit, size); err != nil {
		return nil, fmt.Errorf("the file is %w", err)
	}
	if size > harmless {
		if err := cells.ExpansionLimit.Check(int(size / float64(file.Size()))); err != nil {
			return nil, fmt.Errorf("the file is %w; save the table as CSV", err)
		}
	}
	return parts, nil
}

func partKey(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

// document is the XML of one part. Unlike a spreadsheet library's, its reader passes on every fault.
type document struct {
	*xml.Decoder
	source *guarded
}

// guarded stops with its context, and at a run of text that the XML decoder would hoard.
type guarded struct {
	ctx     context.Context
	part    io.ReadCloser
	untaken int   // bytes read since the last token
	refusal error // why it stopped, if the workbook is not to blame
}

func (g *guarded) Read(p []byte) (int, error) {
	g.refusal = g.ctx.Err()
	if err := cells.CheckSize(cells.LineLimit, float64(g.untaken)); err != nil {
		g.refusal = fmt.Errorf("the workbook's XML is %w", err)
	}
	if g.refusal != nil {
		return 0, g.refusal
	}
	n, err := g.part.Read(p)
	g.untaken += n
	return n, err
}

func (a archive) open(ctx context.Context, name string) (*document, error) {
	if a[partKey(name)] == nil {
		return nil, damaged(errors.New("it lacks " + name))
	}
	part, err := a[partKey(name)].Open()
	if err != nil {
		return nil, damaged(err)
	}
	source := &guarded{ctx: ctx, part: part}
	decoder := xml.NewDecoder(transform.NewReader(source, unicode.BOMOverride(transform.Nop)))
	// The format allows only UTF-8 and UTF-16, and the byte-order mark has settled which.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return &document{decoder, source}, nil
}

func (d *document) close() { _ = d.source.part.Close() } // nothing was written

// explain turns an error of the decoder into one for the user.
func (d *document) explain(err error) error {
	if d.source.refusal != nil {
		return d.source.refusal
	}
	return damaged(err)
}

// nextElement returns the next start of an element of that name, or false at the end of the part,
// by when its checksum has been checked.
func (d *document) nextElement(name string) (xml.StartElement, bool, error) {
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return xml.StartElement{}, false, nil
		} else if err != nil {
			return xml.StartElement{}, false, d.explain(err)
		}
		if start, ok := token.(xml.StartElement); ok {
			d.source.untaken = 0
			if start.Name.Local == name {
				return start, true, nil
			}
		}
	}
}

// children visits each child of the element just started. Visit must read the child to its end.
func (d *document) children(visit func(xml.StartElement) error) error {
	for {
		token, err := d.Token()
		if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		case xml.EndElement:
			return nil
		}
	}
}

// text returns the text of the element just started.
func (d *document) text() (string, error) {
	var text []byte
	for {
		token, err := d.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			return "", errors.New("an element stands where text should be")
		case xml.EndElement:
			return string(text), nil
		}
	}
}

// decodeEach reads every element of a name in a part.
func decodeEach[T any](ctx context.Context, a archive, part, name string) ([]T, error) {
	d, err := a.open(ctx, part)
	if err != nil {
		return nil, err
	}
	defer d.close()
	var all []T
	for {
		start, found, err := d.nextElement(name)
		if !found {
			return all, err
		}
		var one T
		if err := d.DecodeElement(&one, &start); err != nil {
			return nil, d.explain(err)
		}
		all = append(all, one)
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// link is a relationship of one part to another.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// links returns the relationships of a part, or of the archive for "", each with the last word of
// its type and the full path of its target.
func (a archive) links(ctx context.Context, part string) ([]link, error) {
	folder, name := path.Split(part)
	links, err := decodeEach[link](ctx, a, folder+"_rels/"+name+".rels", "Relationship")
	for i, l := range links {
		links[i].Type = path.Base(l.Type)
		if !strings.HasPrefix(l.Target, "/") {
			links[i].Target = path.Join(folder, l.Target)
		}
	}
	return links, err
}
