package warehouse

import (
	"iter"
	"math"
	"slices"
	"strings"
	"time"
)

const runIDColumn = "run_id"

// Type is a column's type. Every column but run_id may hold NULL.
type Type string

// The types of column.
const (
	Text      Type = "text"
	Integer   Type = "integer"
	Float     Type = "float"
	Boolean   Type = "boolean"
	Timestamp Type = "timestamp"
)

// Column is a column of a published table.
type Column struct {
	Name string
	Type Type
}

// Table is one run's rows of a result table.
type Table struct {
	// Name may start with a schema and a dot.
	Name string
	// Columns must include run_id, which must hold the run's id in every row.
	Columns []Column
	// Rows gives a value for each column, and may reuse its slice. It is read once
	// by each Publish, not always on the caller's goroutine. Nil means no rows.
	Rows iter.Seq2[[]Value, error]
	// Format, unless 0, goes with each row as format_version. Nothing is published beside rows of a later one.
	Format int
}

// Value is a value in a published row. The zero Value is NULL.
type Value struct {
	// data is nil, or a string, int64, float64, bool or time.Time.
	data any
}

// TextValue returns a value for a Text column.
func TextValue(text string) Value { return Value{text} }

// IntegerValue returns a value for an Integer column.
func IntegerValue(whole int64) Value { return Value{whole} }

// FloatValue returns a value for a Float column. NaN and the infinities, which
// not every database holds, are NULL.
func FloatValue(number float64) Value {
	if math.IsNaN(number) || math.IsInf(number, 0) {
		return Value{}
	}
	return Value{number}
}

// BooleanValue returns a value for a Boolean column.
func BooleanValue(truth bool) Value { return Value{truth} }

// TimeValue returns a value for a Timestamp column, kept to the microsecond. The zero time is NULL.
func TimeValue(t time.Time) Value {
	if t.IsZero() {
		return Value{}
	}
	return Value{t.UTC().Truncate(time.Microsecond)}
}

func (v Value) fits(column Type) bool {
	switch v.data.(type) {
	case string:
		return column == Text
	case int64:
		return column == Integer
	case float64:
		return column == Float
	case bool:
		return column == Boolean
	case time.Time:
		return column == Timestamp
	}
	return true
}

func (t Table) columnNames() []string {
	var names []string
	for _, column := range t.Columns {
		names = append(names, column.Name)
	}
	return names
}

func (d *dialect) validate(tables []Table) error {
	for i, table := range tables {
		if slices.ContainsFunc(tables[:i], func(other Table) bool { return other.Name == table.Name }) {
			return permanentf("table %s is given twice", table.Name)
		}
		for _, name := range slices.Concat(strings.Split(table.Name, "."), table.columnNames()) {
			if name == "" || strings.ContainsRune(name, 0) {
				return permanentf("table %q: %q is not a name", table.Name, name)
			}
			if d.maxIdentifier > 0 && len(name) > d.maxIdentifier {
				return permanentf("the name %s is longer than the database's %d bytes", name, d.maxIdentifier)
			}
		}
		for _, column := range table.Columns {
			if d.columnTypes[column.Type] == "" {
				return permanentf("table %s, column %s: unknown type %q", table.Name, column.Name, column.Type)
			}
		}
	}
	return nil
}
