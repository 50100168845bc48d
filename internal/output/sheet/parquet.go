package sheet

import (
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
)

const (
	rowsPerBatch = 512
	rowsPerGroup = 256 * rowsPerBatch
)

// parquetEncoder writes v1 pages, plain or dictionary, which every engine reads.
type parquetEncoder struct {
	// The schema is known only at run time, so the writer has no row type.
	writer *parquet.GenericWriter[any]
	// batch holds the latest rows, by column.
	batch [][]parquet.Value
	// text backs the batch's text.
	text []byte
	rows int
}

// orderedGroup keeps the order of its columns, which parquet.Group sorts by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquet(to io.Writer, columns []Column) (encoder, error) {
	root := orderedGroup{Group: parquet.Group{}}
	for _, column := range columns {
		if _, taken := root.Group[column.Name]; taken {
			return nil, fmt.Errorf("two columns are named %s", column.Name)
		}
		root.Group[column.Name] = parquet.Optional(parquetNode(column))
		root.fields = append(root.fields, parquet.Group{column.Name: root.Group[column.Name]}.Fields()...)
	}
	writer := parquet.NewGenericWriter[any](to, parquet.NewSchema("table", root),
		parquet.DataPageVersion(1), parquet.Compression(&parquet.Snappy))
	return &parquetEncoder{writer: writer, batch: make([][]parquet.Value, len(columns))}, nil
}

func parquetNode(column Column) parquet.Node {
	switch column.Kind {
	case KindNumber:
		return parquet.Leaf(parquet.DoubleType)
	case KindInteger:
		return parquet.Int(64)
	case KindBool:
		return parquet.Leaf(parquet.BooleanType)
	case KindTime:
		return parquet.Timestamp(parquet.Microsecond)
	default:
		if column.Repeats {
			return parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
		}
		return parquet.Encoded(parquet.String(), &parquet.Plain)
	}
}

func (e *parquetEncoder) write(row []Value) error {
	for i := range row {
		value := parquet.NullValue().Level(0, 0, i)
		if row[i].present {
			value = e.convert(&row[i]).Level(0, 1, i)
		}
		e.batch[i] = append(e.batch[i], value)
	}
	e.rows++
	if e.rows%rowsPerBatch != 0 {
		return nil
	}
	if err := e.flushBatch(); err != nil || e.rows%rowsPerGroup != 0 {
		return err
	}
	return e.writer.Flush()
}

func (e *parquetEncoder) convert(v *Value) parquet.Value {
	switch v.kind {
	case KindNumber:
		return parquet.DoubleValue(v.number())
	case KindInteger, KindTime:
		return parquet.Int64Value(v.integer())
	case KindBool:
		return parquet.BooleanValue(v.bits != 0)
	default:
		e.text = append(e.text, v.text...)
		return parquet.ByteArrayValue(e.text[len(e.text)-len(v.text):])
	}
}

func (e *parquetEncoder) flushBatch() error {
	for i, column := range e.writer.ColumnWriters() {
		if _, err := column.WriteRowValues(e.batch[i]); err != nil {
			return err
		}
		e.batch[i] = e.batch[i][:0]
	}
	e.text = e.text[:0]
	return nil
}

func (e *parquetEncoder) finish() error {
	if err := e.flushBatch(); err != nil {
		return err
	}
	return e.writer.Close()
}

func (e *parquetEncoder) release() {}
