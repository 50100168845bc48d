package source

import (
	"errors"
	"io"

	"github.com/parquet-go/parquet-go"
)

// parquetTable decodes the needed columns a batch of rows at a time.
type parquetTable struct {
	in      *input
	file    *parquet.File
	names   []string
	needed  []bool
	columns []*parquetColumn
	// group is the index of the next row group, and left the rows of the open one that are not decoded.
	group int
	left  int64
	// batch holds the decoded rows that Next has not returned, within buffer.
	batch, buffer []Cell
	row           int64
}

// batchCells keeps a batch within the processor's cache.
const batchCells = 4096

func openParquet(in *input) (Table, error) {
	t := &parquetTable{in: in}
	if err := t.guard(t.readFooter); err != nil {
		return nil, err
	}
	return t, nil
}

// guard runs a step of the decoder, which panics on some damaged files.
func (t *parquetTable) guard(step func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = errDamaged
		}
		if err != nil {
			err = t.in.classify(err, "Parquet")
		}
	}()
	return step()
}

var errDamaged = errors.New("damaged file")

func (t *parquetTable) readFooter() (err error) {
	t.file, err = parquet.OpenFile(t.in, t.in.size,
		parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(1<<14))
	if err != nil {
		return err
	}
	for _, column := range t.file.Root().Columns() {
		t.names = append(t.names, column.Name())
	}
	var rows int64
	for _, group := range t.file.Metadata().RowGroups {
		if group.NumRows < 0 {
			return errDamaged
		}
		rows += group.NumRows
		if group.TotalByteSize > MaxUnpackedBytes {
			return Faultf(t.in.name, "a row group unpacks to more than the limit of %d GiB", MaxUnpackedBytes>>30)
		}
	}
	switch {
	case len(t.names) > MaxColumns:
		return tooManyColumns(t.in.name)
	case len(t.names) == 0:
		return Faultf(t.in.name, "the file has no columns")
	case rows != t.file.NumRows():
		return errDamaged
	}
	return nil
}

func (t *parquetTable) Next() ([]Cell, error) {
	for len(t.batch) == 0 {
		if t.left == 0 && t.group == len(t.file.RowGroups()) {
			return nil, io.EOF
		}
		if err := t.guard(t.readBatch); err != nil {
			return nil, err
		}
	}
	row := t.batch[:len(t.names)]
	t.batch = t.batch[len(t.names):]
	t.row++
	return row, nil
}

// readBatch stops at the end of any column's page, so that the cells can share the pages' text.
func (t *parquetTable) readBatch() error {
	if t.left == 0 {
		return t.openGroup()
	}
	width := len(t.names)
	if t.buffer == nil {
		t.buffer = make([]Cell, max(batchCells/width, 1)*width)
	}
	rows := int(min(t.left, int64(len(t.buffer)/width)))
	for _, column := range t.columns {
		available, err := column.available()
		if err != nil {
			return err
		}
		rows = min(rows, available)
	}
	for _, column := range t.columns {
		if err := column.fill(t.buffer[column.index:], width, rows); err != nil {
			return err
		}
	}
	t.batch, t.left = t.buffer[:rows*width], t.left-int64(rows)
	return nil
}

func (t *parquetTable) openGroup() error {
	t.closeColumns()
	group, chunks := t.file.RowGroups()[t.group], t.file.Metadata().RowGroups[t.group].Columns
	for i, column := range t.file.Root().Columns() {
		if t.needed != nil && !t.needed[i] || group.NumRows() == 0 {
			continue
		}
		if !column.Leaf() || column.Repeated() {
			return &Fault{File: t.in.name, Column: column.Name(), Cause: "it holds lists or records, where a plain value is needed"}
		}
		if err := checkPages(t.in, &chunks[column.Index()].MetaData, group.NumRows()); err != nil {
			return err
		}
		chunk := group.ColumnChunks()[column.Index()]
		t.columns = append(t.columns, &parquetColumn{index: i, convert: converterFor(chunk.Type()), pages: chunk.Pages()})
	}
	t.group++
	t.left = group.NumRows()
	return nil
}

func (t *parquetTable) closeColumns() {
	for _, column := range t.columns {
		column.close()
	}
	t.columns = nil
}

func (t *parquetTable) Select(needed []bool) { t.needed = needed }
func (t *parquetTable) Name() string         { return t.in.name }
func (t *parquetTable) Columns() []string    { return t.names }
func (t *parquetTable) Row() int64           { return t.row }
func (t *parquetTable) Form() Form           { return Form{Format: FormatParquet} }

func (t *parquetTable) Close() error {
	t.closeColumns()
	return t.in.file.Close()
}
