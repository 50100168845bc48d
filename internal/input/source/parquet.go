package source

import (
	"errors"
	"io"

	"github.com/matchaudit/matchaudit/internal/flatparquet"
)

// parquetTable decodes the needed columns a batch of rows at a time.
type parquetTable struct {
	in      *input
	file    *flatparquet.File
	names   []string
	needed  []bool
	decoder *parquetDecoder
	// rest holds the rows of batch that Next has not returned.
	batch *parquetBatch
	rest  []Cell
	row   int64
}

func openParquet(in *input) (Table, error) {
	file, err := flatparquet.Open(in, in.size)
	t := &parquetTable{in: in, file: file}
	switch {
	case err != nil:
		return nil, t.classify(err, "")
	case len(file.Columns) > MaxColumns:
		return nil, tooManyColumns(in.name)
	case len(file.Columns) == 0:
		return nil, Faultf(in.name, "the file has no columns")
	}
	for _, column := range file.Columns {
		t.names = append(t.names, column.Name)
	}
	return t, nil
}

func (t *parquetTable) classify(err error, column string) error {
	if refusal, ok := errors.AsType[*flatparquet.RefusalError](err); ok {
		return &Fault{File: t.in.name, Column: column, Cause: refusal.Cause}
	}
	return t.in.classify(err, "Parquet")
}

func (t *parquetTable) Next() ([]Cell, error) {
	if t.row == t.file.Rows {
		return nil, io.EOF
	}
	if t.decoder == nil {
		columns, err := t.openColumns()
		if err != nil {
			return nil, err
		}
		t.decoder = startDecoder(t, columns)
	}
	for len(t.rest) == 0 {
		if t.batch != nil && t.batch.err != nil {
			return nil, t.batch.err
		}
		t.batch = t.decoder.exchange(t.batch)
		if t.batch.err == nil {
			t.rest = t.batch.cells
		}
	}
	row := t.rest[:len(t.names)]
	t.rest = t.rest[len(t.names):]
	t.row++
	return row, nil
}

func (t *parquetTable) openColumns() (columns []parquetColumn, err error) {
	var indexes []int
	for i := range t.names {
		if t.needed == nil || t.needed[i] {
			indexes = append(indexes, i)
		}
	}
	for _, i := range indexes {
		reader, err := t.file.Reader(i)
		if err != nil {
			return nil, t.classify(err, t.names[i])
		}
		convert := converterFor(t.file.Columns[i])
		if convert == nil {
			return nil, &Fault{File: t.in.name, Column: t.names[i], Cause: unreadType(t.file.Columns[i])}
		}
		columns = append(columns, parquetColumn{index: i, reader: reader, convert: convert, isBytes: holdsBytes(t.file.Columns[i])})
	}
	// Rows are far slower to use than to decode, and a small file may hold millions before its damage.
	if t.in.size <= smallFileBytes && t.file.Rows > t.in.size {
		if err := t.file.Verify(indexes); err != nil {
			return nil, t.classify(err, "")
		}
	}
	return columns, nil
}

func (t *parquetTable) Close() error {
	if t.decoder != nil {
		t.decoder.stop()
		t.decoder = nil
	}
	return t.in.file.Close()
}

func (t *parquetTable) Select(needed []bool) { t.needed = needed }
func (t *parquetTable) Name() string         { return t.in.name }
func (t *parquetTable) Columns() []string    { return t.names }
func (t *parquetTable) Row() int64           { return t.row }
func (t *parquetTable) Form() Form           { return Form{Format: FormatParquet} }
