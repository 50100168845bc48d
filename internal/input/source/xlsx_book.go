package source

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"
)

// workbook is the parts of an xlsx file that its sheets share. It is read here
// and not by excelize, whose stream of rows drops each cell's type and takes a
// sheet that is cut short for a whole one.
type workbook struct {
	in       *input
	parts    map[string]*zip.File
	sheets   []worksheet
	date1904 bool
	strings  sharedStrings
	// formats is indexed by a cell's style.
	formats []numberFormat
}

var errDamaged = errors.New("damaged file")

type worksheet struct {
	name, part string
	hidden     bool
}

func readWorkbook(in *input) (*workbook, error) {
	archive, err := zip.NewReader(in, in.size)
	if err != nil {
		return nil, err
	}
	b := &workbook{in: in, parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		b.parts[partKey(part.Name)] = part
	}
	if b.parts["xl/workbook.xml"] == nil {
		return nil, Faultf(in.name, "it is a zip archive but no xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	var relations struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := b.decodePart("xl/_rels/workbook.xml.rels", func(d *xml.Decoder) error { return d.Decode(&relations) }); err != nil {
		return nil, err
	}
	sheetParts := map[string]string{}
	for _, relation := range relations.List {
		target := relation.Target
		if !path.IsAbs(target) {
			target = path.Join("xl", target)
		}
		switch path.Base(relation.Type) {
		case "worksheet":
			sheetParts[relation.ID] = target
		case "sharedStrings":
			err = errors.Join(err, b.decodePart(target, b.strings.read))
		case "styles":
			err = errors.Join(err, b.decodePart(target, b.readStyles))
		}
	}
	if err != nil {
		return nil, err
	}
	return b, b.decodePart("xl/workbook.xml", func(d *xml.Decoder) error { return b.readSheets(d, sheetParts) })
}

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func (b *workbook) readSheets(decoder *xml.Decoder, parts map[string]string) error {
	var book struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decoder.Decode(&book); err != nil {
		return err
	}
	b.date1904 = book.Properties.Date1904
	for _, sheet := range book.Sheets {
		if part, found := parts[sheet.ID]; found {
			b.sheets = append(b.sheets, worksheet{sheet.Name, part, sheet.State != "" && sheet.State != "visible"})
		}
	}
	return nil
}

// openPart relies on archive/zip to stop a part that outgrows its stated size.
func (b *workbook) openPart(name string) (io.ReadCloser, error) {
	part := b.parts[partKey(name)]
	if part == nil {
		return nil, errDamaged
	}
	if err := checkUnpacked(b.in.name, min(part.CompressedSize64, uint64(b.in.size)), part.UncompressedSize64); err != nil {
		return nil, err
	}
	return part.Open()
}

// decodePart reads a part whose content stays in memory.
func (b *workbook) decodePart(name string, decode func(*xml.Decoder) error) error {
	if part := b.parts[partKey(name)]; part != nil && part.UncompressedSize64 > MaxHeldBytes {
		return Faultf(b.in.name, "its strings or styles unpack to more than the limit of %d MiB; save it as CSV", MaxHeldBytes>>20)
	}
	reader, err := b.openPart(name)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	if err := decode(xml.NewDecoder(reader)); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, reader) // The checksum is tested at the end.
	return err
}
