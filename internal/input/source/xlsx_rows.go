package source

import (
	"bytes"
	"errors"
	"io"
	"math"
)

// maxRowMarkup bounds the XML of one row.
const maxRowMarkup = 8 * MaxRowBytes

// sheetRows streams the rows of a sheet.
type sheetRows struct {
	book   *workbook
	part   io.ReadCloser
	markup *markup
	row    int64
	// stored holds the row's cells that have a value or a formula, from left to right, and text backs them.
	stored []storedCell
	text   []byte
	// onMerge, if set, is given each range of merged cells. They follow the last row.
	onMerge func(cellRange) error
}

// storedCell is a cell as the sheet has it.
type storedCell struct {
	column, style int
	kind          storedKind
	value         []byte
	// saved is false for a formula that has no value, not even an empty text.
	formula, saved bool
}

type storedKind uint8

const (
	storedNumber storedKind = iota
	storedShared
	storedBool
	storedFormulaText
	// storedText includes error values such as #REF!.
	storedText
)

func kindOf(attribute []byte) storedKind {
	switch string(attribute) {
	case "", "n":
		return storedNumber
	case "s":
		return storedShared
	case "b":
		return storedBool
	case "str":
		return storedFormulaText
	default:
		return storedText
	}
}

func (b *workbook) openRows(sheet worksheet) (*sheetRows, error) {
	part, err := b.openPart(sheet.part)
	if err != nil {
		return nil, err
	}
	return &sheetRows{book: b, part: part, markup: newMarkup(part)}, nil
}

// next reads a row into stored, or returns io.EOF at the end of a whole sheet.
func (r *sheetRows) next() error {
	r.stored, r.text = r.stored[:0], r.text[:0]
	err := r.findRow()
	if err == nil {
		err = r.readRow()
	}
	if errors.Is(err, errLongToken) {
		return &Fault{File: r.book.in.name, Row: r.row, Cause: "the row is longer than the limit of 8 MiB of XML"}
	}
	return err
}

func (r *sheetRows) findRow() error {
	for m := r.markup; ; {
		if err := m.next(); err != nil {
			return err
		}
		switch {
		case m.opens("row"):
			r.row = max(r.row+1, int64(wholeNumber(m.rawAttribute("r"))))
			return nil
		case m.opens("c"):
			return errDamaged
		case m.opens("mergeCell") && r.onMerge != nil:
			if err := r.onMerge(parseRange(m.rawAttribute("ref"))); err != nil {
				return err
			}
		}
	}
}

func (r *sheetRows) readRow() error {
	m, column := r.markup, -1
	for depth, start := m.depth, m.offset; m.offset-start <= maxRowMarkup; {
		if err := m.next(); err != nil {
			return err
		}
		switch {
		case m.depth < depth && m.closes("row"):
			return nil
		case m.depth < depth || m.opens("row"):
			return errDamaged
		case m.opens("c"):
			cell, err := r.readCell(column + 1)
			if err != nil {
				return err
			}
			column = cell.column
			if err := r.keep(cell); err != nil {
				return err
			}
		}
	}
	return errLongToken
}

func (r *sheetRows) keep(cell storedCell) error {
	switch {
	case len(cell.value) > 0 && cell.column >= MaxColumns:
		return tooManyColumns(r.book.in.name)
	case len(cell.value) > 0 || cell.formula && cell.column < MaxColumns:
		r.stored = append(r.stored, cell)
	}
	return nil
}

// readCell reads a cell that is in the given column unless it states a later one.
func (r *sheetRows) readCell(column int) (storedCell, error) {
	m, cell, first := r.markup, storedCell{column: column}, len(r.text)
	for name, value, rest := cutAttribute(m.content); name != nil; name, value, rest = cutAttribute(rest) {
		switch string(name) {
		case "r":
			stated, _ := splitReference(value)
			cell.column = max(column, stated)
		case "t":
			cell.kind = kindOf(value)
		case "s":
			cell.style = wholeNumber(value)
		}
	}
	for depth := m.depth; m.depth >= depth; {
		err := m.next()
		switch {
		case err != nil:
		case m.opens("f"):
			cell.formula = true
		case m.opens("v"):
			r.text, err = appendRichText(r.text, m, "v")
			cell.saved = cell.kind == storedFormulaText
		case m.opens("is"):
			r.text, err = appendRichText(r.text, m, "is")
		}
		if err != nil {
			return cell, err
		}
	}
	cell.value = r.text[first:]
	cell.saved = cell.saved || len(cell.value) > 0
	if !m.closes("c") {
		return cell, errDamaged
	}
	return cell, nil
}

func (b *workbook) convert(cell *storedCell) (Cell, error) {
	switch {
	case len(cell.value) == 0:
		return Cell{}, nil
	case cell.kind == storedShared:
		text, found := b.strings.at(wholeNumber(cell.value))
		if !found {
			return Cell{}, errDamaged
		}
		return TextCell(text), b.unpack(uint64(len(text)))
	case cell.kind == storedBool:
		return BoolCell(isTrue(cell.value)), nil
	case cell.kind != storedNumber:
		return TextCell(cell.value), nil
	case cell.style >= 0 && cell.style < len(b.formats):
		return b.formats[cell.style].numberCell(cell.value, b.date1904), nil
	default:
		return generalFormat.numberCell(cell.value, b.date1904), nil
	}
}

// wholeNumber returns -1 for anything but digits that fit 31 bits.
func wholeNumber(digits []byte) int {
	var number int64
	for _, digit := range digits {
		number = 10*number + int64(digit-'0')
		if digit < '0' || digit > '9' || number > math.MaxInt32 {
			return -1
		}
	}
	if len(digits) == 0 {
		return -1
	}
	return int(number)
}

// splitReference reads "C7" as column 2 and row 7. A part that is missing is -1.
func splitReference(reference []byte) (column int, row int64) {
	const pastLastColumn = 1 << 20
	for len(reference) > 0 && reference[0] >= 'A' && reference[0] <= 'Z' {
		column = min(column*26+int(reference[0]-'A')+1, pastLastColumn)
		reference = reference[1:]
	}
	return column - 1, int64(wholeNumber(reference))
}

// cellRange is a rectangle of cells, with its edges.
type cellRange struct {
	left, right int
	top, bottom int64
}

func parseRange(reference []byte) (r cellRange) {
	from, to, found := bytes.Cut(bytes.ReplaceAll(reference, []byte("$"), nil), []byte(":"))
	if !found {
		to = from
	}
	r.left, r.top = splitReference(from)
	r.right, r.bottom = splitReference(to)
	return r
}

func (r cellRange) hasColumn(column int) bool { return column >= r.left && column <= r.right }
