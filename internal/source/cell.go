package source

import (
	"strconv"
	"time"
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

// AppendText appends the cell as a CSV file would hold it, and nothing for a null.
func (c *Cell) AppendText(to []byte) []byte {
	switch c.kind {
	case Text:
		return append(to, c.text...)
	case Number:
		if len(c.text) > 0 {
			return append(to, c.text...)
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
