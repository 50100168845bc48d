package flatparquet

import (
	"fmt"
	"time"

	"github.com/parquet-go/parquet-go/format"
)

// Logical is the format's name for what a column's bytes mean. It is blank where the physical type says it all.
type Logical string

// The logical types that a caller may want to tell apart. Others keep their names too.
const (
	String    Logical = "STRING"
	Enum      Logical = "ENUM"
	JSON      Logical = "JSON"
	UUID      Logical = "UUID"
	Decimal   Logical = "DECIMAL"
	Date      Logical = "DATE"
	Timestamp Logical = "TIMESTAMP"
	Signed    Logical = "INT"
	Unsigned  Logical = "UINT"
	Float16   Logical = "FLOAT16"
	// AlwaysNull is the type of a column that has no values.
	AlwaysNull Logical = "UNKNOWN"
)

// logicalTypes is by the field of the union LogicalType, and convertedTypes by the older enumeration ConvertedType.
var (
	logicalTypes = map[int64]Logical{
		1: String, 2: "MAP", 3: "LIST", 4: Enum, 5: Decimal, 6: Date, 7: "TIME", 8: Timestamp, 10: Signed, 11: AlwaysNull,
		12: JSON, 13: "BSON", 14: UUID, 15: Float16, 16: "VARIANT", 17: "GEOMETRY", 18: "GEOGRAPHY",
	}
	convertedTypes = map[int64]Logical{
		0: String, 1: "MAP", 2: "MAP", 3: "LIST", 4: Enum, 5: Decimal, 6: Date, 7: "TIME", 8: "TIME", 9: Timestamp, 10: Timestamp,
		11: Unsigned, 12: Unsigned, 13: Unsigned, 14: Unsigned, 15: Signed, 16: Signed, 17: Signed, 18: Signed,
		19: JSON, 20: "BSON", 21: "INTERVAL",
	}
	timeUnits      = map[int64]time.Duration{1: time.Millisecond, 2: time.Microsecond, 3: time.Nanosecond}
	convertedUnits = map[int64]time.Duration{9: time.Millisecond, 10: time.Microsecond}
	physicalWidths = map[format.Type]int64{format.Boolean: 1, format.Int32: 4, format.Int64: 8, format.Int96: 12, format.Float: 4, format.Double: 8}
)

// Column is one column at the top of the schema.
type Column struct {
	Name string
	// Nested is true of lists, maps and records, which cannot be read.
	Nested   bool
	Physical format.Type
	// Width is the number of bytes in each value, or 0 for format.ByteArray.
	Width   int64
	Logical Logical
	// Scale belongs to a Decimal, and Unit to a Timestamp. An unknown unit is 0.
	Scale int64
	Unit  time.Duration

	optional bool
	// leaf is the index of the column's chunk in a row group.
	leaf int
}

// decodeSchema keeps the root's children, and returns the number of leaves.
func (f *File) decodeSchema(t *thrift) (leaves int) {
	// unread counts the root's children that are to come, and below the elements still to come under the last of them.
	var unread, below int64
	isRoot := true
	for range t.items {
		column, children, isLeaf := decodeElement(t)
		column.leaf = leaves
		switch {
		case children < 0 || children > int64(len(t.data)):
			t.fail()
		case isRoot:
			unread = children
			isRoot, isLeaf = false, false
		case below > 0:
			below += children - 1
		case len(f.Columns) == maxColumns:
			t.fail()
		default:
			f.Columns = append(f.Columns, column)
			below = children
			unread--
		}
		if isLeaf {
			leaves++
		}
	}
	if isRoot || unread != 0 || below != 0 {
		t.fail()
	}
	return leaves
}

// maxColumns is beyond what any engine writes.
const maxColumns = 1 << 16

func decodeElement(t *thrift) (column Column, children int64, isLeaf bool) {
	var annotated Column
	for field := range t.fields() {
		switch field {
		case 1:
			column.Physical = format.Type(t.int())
			isLeaf = true
		case 2:
			column.Width = int64(int32(t.int()))
		case 3:
			repetition := format.FieldRepetitionType(t.int())
			column.optional = repetition == format.Optional
			column.Nested = repetition != format.Optional && repetition != format.Required
		case 4:
			column.Name = string(t.binary())
		case 5:
			children = t.int()
		case 6:
			converted := t.int()
			column.Logical = nameOf(convertedTypes, converted)
			column.Unit = convertedUnits[converted]
		case 7:
			column.Scale = t.int()
		case 10:
			annotated = decodeLogicalType(t)
		}
	}
	if annotated.Logical != "" {
		column.Logical, column.Scale, column.Unit = annotated.Logical, annotated.Scale, annotated.Unit
	}
	if column.Physical != format.FixedLenByteArray {
		column.Width = physicalWidths[column.Physical]
	}
	isLeaf = isLeaf && children == 0
	column.Nested = column.Nested || !isLeaf
	return column, children, isLeaf
}

func nameOf(names map[int64]Logical, id int64) Logical {
	if name, known := names[id]; known {
		return name
	}
	return Logical(fmt.Sprintf("number %d", id))
}

func decodeLogicalType(t *thrift) (column Column) {
	for id := range t.fields() {
		column.Logical = nameOf(logicalTypes, id)
		for field := range t.fields() {
			switch {
			case column.Logical == Decimal && field == 1:
				column.Scale = t.int()
			case column.Logical == Signed && field == 2:
				if !t.bool() {
					column.Logical = Unsigned
				}
			case column.Logical == Timestamp && field == 2:
				for unit := range t.fields() {
					column.Unit = timeUnits[unit]
				}
			}
		}
	}
	return column
}
