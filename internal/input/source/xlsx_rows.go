package source

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
)

// maxRowMarkup bounds the XML of one row.
const maxRowMarkup = 8 * MaxRowBytes

// sheetRows streams the rows of a sheet.
type sheetRows struct {
	book    *workbook
	part    io.ReadCloser
	budget  *io.LimitedReader
	decoder *xml.Decoder
	row     int64
	cells   []Cell
	// text backs the row's cells.
	text []byte
	// uncomputed lists the row's columns whose formula has no saved value.
	uncomputed []int
	// merged lists the ranges of merged cells, which follow the last row.
	merged []string
}

func (b *workbook) openRows(sheet worksheet) (*sheetRows, error) {
	part, err := b.openPart(sheet.part)
	if err != nil {
		return nil, err
	}
	budget := &io.LimitedReader{R: part}
	return &sheetRows{book: b, part: part, budget: budget, decoder: xml.NewDecoder(budget)}, nil
}

// next returns a row up to its last value, or io.EOF at the end of a whole sheet.
func (r *sheetRows) next() ([]Cell, error) {
	r.cells, r.text, r.uncomputed = r.cells[:0], r.text[:0], r.uncomputed[:0]
	r.budget.N = maxRowMarkup
	ended, err := r.readRow()
	switch {
	case err != nil && r.budget.N == 0:
		return nil, &Fault{File: r.book.in.name, Row: r.row, Cause: "the row is longer than the limit of 8 MiB of XML"}
	case errors.Is(err, io.EOF):
		return nil, errDamaged
	case err != nil:
		return nil, err
	case !ended:
		return r.cells, nil
	}
	if _, err := io.Copy(io.Discard, r.part); err != nil { // The checksum is tested at the end.
		return nil, err
	}
	return nil, io.EOF
}

func (r *sheetRows) readRow() (sheetEnded bool, err error) {
	inRow := false
	for column := -1; ; {
		token, err := r.decoder.RawToken()
		if err != nil {
			return false, err
		}
		if end, ok := token.(xml.EndElement); ok && (inRow && end.Name.Local == "row" || end.Name.Local == "worksheet") {
			return end.Name.Local == "worksheet", nil
		}
		start, _ := token.(xml.StartElement)
		switch start.Name.Local {
		case "row":
			stated, _ := strconv.ParseInt(attribute(start, "r"), 10, 32)
			inRow, r.row = true, max(r.row+1, stated)
		case "c":
			stated, _ := splitReference(attribute(start, "r"))
			column = max(column+1, stated)
			if err := r.readCell(start, column); err != nil {
				return false, err
			}
		case "mergeCell":
			r.merged = append(r.merged, attribute(start, "ref"))
		}
		if !inRow {
			r.budget.N = maxRowMarkup
		}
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

// splitReference reads "C7" as column 2 and row 7. A missing column is -1.
func splitReference(reference string) (column int, row int64) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:min(len(reference)-len(digits), 4)] {
		column = column*26 + int(letter-'A') + 1
	}
	row, _ = strconv.ParseInt(digits, 10, 32)
	return column - 1, row
}

func (r *sheetRows) readCell(element xml.StartElement, column int) error {
	kind, first, formula := attribute(element, "t"), len(r.text), false
	style, _ := strconv.Atoi(attribute(element, "s"))
	for {
		token, err := r.decoder.RawToken()
		if err != nil {
			return err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "c" {
			break
		}
		start, _ := token.(xml.StartElement)
		formula = formula || start.Name.Local == "f"
		if start.Name.Local == "v" || start.Name.Local == "is" {
			r.text, err = appendRichText(r.text, r.decoder, start.Name.Local)
			if err != nil {
				return err
			}
			formula = formula && kind != "str" && len(r.text) == first
		}
	}
	if formula {
		r.uncomputed = append(r.uncomputed, column)
	}
	if len(r.text) == first {
		return nil
	}
	if column >= MaxColumns {
		return tooManyColumns(r.book.in.name)
	}
	cell, err := r.convert(kind, style, r.text[first:])
	r.cells = append(append(r.cells, make([]Cell, column-len(r.cells))...), cell)
	return err
}

func (r *sheetRows) convert(kind string, style int, raw []byte) (Cell, error) {
	switch kind {
	case "s":
		index, err := strconv.Atoi(string(raw))
		text, found := r.book.strings.at(index)
		if err != nil || !found {
			return Cell{}, errDamaged
		}
		return TextCell(text), nil
	case "b":
		return BoolCell(string(raw) == "1" || string(raw) == "true"), nil
	case "", "n":
		var format numberFormat
		if style >= 0 && style < len(r.book.formats) {
			format = r.book.formats[style]
		}
		return r.convertNumber(raw, format), nil
	default:
		return TextCell(raw), nil
	}
}

func (r *sheetRows) convertNumber(raw []byte, format numberFormat) Cell {
	const lastSerial = 2958466 // The year 10000.
	cell := DecimalCell(bytes.TrimSpace(raw))
	switch {
	case cell.kind != Number:
	case format.date && cell.number >= 0 && cell.number < lastSerial:
		cell = Cell{kind: Time, whole: serialSeconds(cell.number, r.book.date1904)}
	case !allDigits(raw):
		cell.text = nil
	case len(raw) < format.zeros:
		cell.text = append(bytes.Repeat([]byte("0"), format.zeros-len(raw)), raw...)
	}
	return cell
}
