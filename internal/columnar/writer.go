// Package columnar writes the two large tables, people and snapshots, a column at a time.
//
// parquet-go's writer finds each value by reflection, which would be a fifth of a large audit's work. Its
// encodings, headers and footer are used here all the same, so its reader and its copying of pages take these files.
package columnar

import (
	"encoding/binary"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	magic = "PAR1"
	// groupRows is about the most in a row group.
	groupRows = 1 << 17
)

// Layout suits the size of a table's rows.
type Layout struct {
	// Stride is the number of rows that are taken at once, which stay in the processor's cache from the first column to the last.
	Stride int
	// GroupBytes ends a row group, which has one page for each column.
	GroupBytes int
}

// Writer writes files of one table, one after another, and keeps its storage between them.
type Writer[R any] struct {
	layout  Layout
	columns []Column[R]
	blank   format.FileMetaData
	footer  format.FileMetaData
	out     output
	rows    int
	// indexes holds those of each chunk written, in order.
	indexes []pageIndex
	pages   pageWriter
}

// NewWriter takes the footer of a file without rows, and a Column for each of that schema's, in order.
func NewWriter[R any](blank format.FileMetaData, layout Layout, columns ...Column[R]) *Writer[R] {
	return &Writer[R]{layout: layout, columns: columns, blank: blank}
}

// Stream writes one file of the rows that fill adds. It does not keep the slices.
func (w *Writer[R]) Stream(to io.Writer, fill func(add func([]R) error) error) error {
	w.begin(to)
	defer func() { w.out = output{} }()
	if err := fill(w.add); err != nil {
		return err
	}
	w.endGroup()
	w.writeIndexes()
	_, length := w.out.record(&w.footer)
	w.out.write(append(binary.LittleEndian.AppendUint32(nil, uint32(length)), magic...))
	return w.out.err
}

func (w *Writer[R]) begin(to io.Writer) {
	w.out = output{to: to}
	w.footer = w.blank
	w.footer.RowGroups = nil
	w.indexes = w.indexes[:0]
	w.rows = 0
	for _, column := range w.columns {
		column.reset()
	}
	w.out.write([]byte(magic))
}

func (w *Writer[R]) add(rows []R) error {
	for len(rows) > 0 {
		some := rows[:min(len(rows), w.layout.Stride)]
		rows = rows[len(some):]
		size := 0
		for _, column := range w.columns {
			size += column.add(some)
		}
		w.rows += len(some)
		if w.rows >= groupRows || size >= w.layout.GroupBytes {
			w.endGroup()
		}
	}
	return w.out.err
}

func (w *Writer[R]) endGroup() {
	if w.rows == 0 {
		return
	}
	group := format.RowGroup{NumRows: int64(w.rows), FileOffset: w.out.offset, Ordinal: int16(len(w.footer.RowGroups))}
	for i, column := range w.columns {
		// The schema's first element is its root.
		meta, index := w.pages.writeChunk(&w.out, w.blank.Schema[i+1], w.rows, column.contents())
		column.reset()
		group.Columns = append(group.Columns, format.ColumnChunk{MetaData: meta})
		group.TotalByteSize += meta.TotalUncompressedSize
		group.TotalCompressedSize += meta.TotalCompressedSize
		w.indexes = append(w.indexes, index)
	}
	w.footer.RowGroups = append(w.footer.RowGroups, group)
	w.footer.NumRows += group.NumRows
	w.rows = 0
}

// writeIndexes writes all of one kind and then all of the other, since readers fetch each kind as one stretch.
func (w *Writer[R]) writeIndexes() {
	chunk := func(i int) *format.ColumnChunk {
		return &w.footer.RowGroups[i/len(w.columns)].Columns[i%len(w.columns)]
	}
	for i, index := range w.indexes {
		if index.bounds != nil {
			chunk(i).ColumnIndexOffset, chunk(i).ColumnIndexLength = w.out.record(index.bounds)
		}
	}
	for i, index := range w.indexes {
		chunk(i).OffsetIndexOffset, chunk(i).OffsetIndexLength = w.out.record(&index.offsets)
	}
}

// output counts what is written, and keeps the first error.
type output struct {
	to     io.Writer
	offset int64
	err    error
}

func (o *output) write(data []byte) {
	if o.err == nil {
		_, o.err = o.to.Write(data)
	}
	o.offset += int64(len(data))
}

// record writes one of the format's structures.
func (o *output) record(structure any) (offset int64, length int32) {
	data, err := thrift.Marshal(new(thrift.CompactProtocol), structure)
	o.fail(err)
	offset = o.offset
	o.write(data)
	return offset, int32(len(data))
}

func (o *output) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}
