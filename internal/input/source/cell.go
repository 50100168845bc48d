package source

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

// Kind is the type that a table gives to a cell.
type Kind uint8

// The kinds of cell.
const (
	Null Kind = iota
	Text
	Number
	Integer
	Bool
	Time
)

// Cell is one value of a row. The zero Cell is null.
type Cell struct {
	kind   Kind
	number float64
	// whole holds an Integer, a Bool as 0 or 1, or a Time in seconds since 1970.
	whole int64
	// text holds a Text, or the digits of a Number that may not fit a float64.
	text []byte
}

// TextCell returns a cell that shares text's storage.
func TextCell(text []byte) Cell { return Cell{kind: Text, text: text} }

// NumberCell returns a floating-point cell. A NaN counts as blank.
func NumberCell(number float64) Cell { return Cell{kind: Number, number: number} }

// IntegerCell returns a cell that keeps every digit, as an id needs.
func IntegerCell(whole int64) Cell { return Cell{kind: Integer, whole: whole} }

// DecimalCell returns the number that a database writes as digits with a
// decimal point, whatever the dialect. It shares the digits' storage.
func DecimalCell(digits []byte) Cell {
	number, err := strconv.ParseFloat(string(digits), 64)
	if err != nil {
		return TextCell(digits)
	}
	return Cell{kind: Number, number: number, text: digits}
}

// BoolCell returns a true or false cell.
func BoolCell(truth bool) Cell {
	if truth {
		return Cell{kind: Bool, whole: 1}
	}
	return Cell{kind: Bool}
}

// TimeCell returns a date or an instant, to the second.
func TimeCell(t time.Time) Cell { return Cell{kind: Time, whole: t.Unix()} }

// Kind returns the cell's type.
func (c *Cell) Kind() Kind { return c.kind }

// Exact is false of a floating-point number, which may have lost digits.
func (c *Cell) Exact() bool { return c.kind != Number || len(c.text) > 0 }

// AppendText appends the cell as a CSV file would hold it, and nothing for a null.
func (c *Cell) AppendText(to []byte) []byte {
	switch c.kind {
	case Text:
		return append(to, c.text...)
	case Number:
		if len(c.text) > 0 {
			return append(to, c.text...)
		}
		if size := math.Abs(c.number); size >= 1e21 || size != 0 && size < 1e-20 {
			return strconv.AppendFloat(to, c.number, 'e', -1, 64)
		}
		return strconv.AppendFloat(to, c.number, 'f', -1, 64)
	case Integer:
		return strconv.AppendInt(to, c.whole, 10)
	case Bool:
		return strconv.AppendBool(to, c.whole != 0)
	case Time:
		if c.whole%secondsPerDay == 0 {
			return c.time().AppendFormat(to, time.DateOnly)
		}
		return c.time().AppendFormat(to, time.RFC3339)
	default:
		return to
	}
}

const secondsPerDay = 24 * 60 * 60

func (c *Cell) time() time.Time { return time.Unix(c.whole, 0).UTC() }

// Trimmed returns a Text cell's text without surrounding space, and nil for other kinds.
func (c *Cell) Trimmed() []byte {
	if c.kind != Text || len(c.text) == 0 {
		return nil
	}
	if first, last := c.text[0], c.text[len(c.text)-1]; isGraphicASCII(first) && isGraphicASCII(last) {
		return c.text
	}
	return bytes.TrimFunc(c.text, func(r rune) bool { return unicode.IsSpace(r) || dialect.IsInvisible(r) })
}

func isGraphicASCII(b byte) bool { return b > ' ' && b < utf8.RuneSelf }

func (c *Cell) empty() bool { return c.kind == Null || c.kind == Text && len(c.Trimmed()) == 0 }

var blankWords = [][]byte{[]byte("NA"), []byte("N/A"), []byte("NULL"), []byte("NaN"), []byte("#N/A"), []byte(`\N`), []byte("<NA>")}

// Blank reports whether the cell is null, empty, a NaN or a word such as NA or NULL.
func (c *Cell) Blank() bool {
	if c.kind != Text {
		return c.kind == Null || c.kind == Number && math.IsNaN(c.number)
	}
	text := c.Trimmed()
	if len(text) == 0 {
		return true
	}
	if first := text[0]; len(text) > 4 || first|0x20 != 'n' && first != '#' && first != '\\' && first != '<' {
		return false
	}
	return slices.ContainsFunc(blankWords, func(word []byte) bool { return bytes.EqualFold(text, word) })
}

// Quoted returns the start of the cell for a message. It is never for an id or an attribute.
func (c *Cell) Quoted() string {
	const longest = 40
	text := []rune(string(c.AppendText(nil)))
	if len(text) > longest {
		text = append(text[:longest], '…')
	}
	return strconv.Quote(string(text))
}
