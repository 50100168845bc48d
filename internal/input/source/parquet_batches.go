package source

import (
	"github.com/matchaudit/matchaudit/internal/flatparquet"
)

const (
	// batchCells keeps a batch within the processor's cache, and batchesAhead are enough for neither side to wait.
	batchCells, batchesAhead = 8192, 6
	// copiedBytes is the longest value that a batch copies. It bounds a batch, whatever a dictionary repeats.
	copiedBytes = 128
)

// parquetBatch is some decoded rows, or why there are no more.
type parquetBatch struct {
	cells []Cell
	text  []byte
	// borrows says that some cell shares a page, which must not be turned while the batch is in use.
	borrows  bool
	err      error
	panicked any
}

type parquetColumn struct {
	index   int
	reader  *flatparquet.Reader
	convert converter
	isBytes bool
}

// parquetDecoder decodes a table's rows on a goroutine of its own, ahead of their use.
type parquetDecoder struct {
	table   *parquetTable
	columns []parquetColumn
	// values is scratch space for one column of a batch.
	values [][]byte
	row    int64
	// Batches go round from free to ready. Closing free stops the decoder, which then closes ready.
	free, ready chan *parquetBatch
}

func startDecoder(t *parquetTable, columns []parquetColumn) *parquetDecoder {
	d := &parquetDecoder{
		table: t, columns: columns, values: make([][]byte, min(max(int64(batchCells/len(t.names)), 1), t.file.Rows)),
		free: make(chan *parquetBatch, batchesAhead), ready: make(chan *parquetBatch, batchesAhead),
	}
	for range batchesAhead {
		d.free <- &parquetBatch{}
	}
	go d.run()
	return d
}

func (d *parquetDecoder) run() {
	defer close(d.ready)
	// A panic here would end the whole worker. In the reader's goroutine it fails one step.
	defer func() {
		if panicked := recover(); panicked != nil {
			d.ready <- &parquetBatch{panicked: panicked}
		}
	}()
	var idle []*parquetBatch
	for wanted := 1; d.row < d.table.file.Rows; {
		for len(idle) < wanted {
			b, open := <-d.free
			if !open {
				return
			}
			idle = append(idle, b)
		}
		b := idle[len(idle)-1]
		idle = idle[:len(idle)-1]
		err := d.decode(b)
		b.err, wanted = err, 1
		if b.borrows {
			wanted = batchesAhead
		}
		d.ready <- b
		if err != nil {
			return
		}
	}
}

// exchange takes back a batch that is used up, if there is one, and returns the next.
func (d *parquetDecoder) exchange(used *parquetBatch) *parquetBatch {
	if used != nil {
		d.free <- used
	}
	b := <-d.ready
	if b.panicked != nil {
		panic(b.panicked)
	}
	return b
}

// stop returns once the file is no longer read.
func (d *parquetDecoder) stop() {
	close(d.free)
	for range d.ready {
		// It ends when the decoder does.
	}
}

// decode stops at the end of any column's page.
func (d *parquetDecoder) decode(b *parquetBatch) error {
	t := d.table
	rows := int(min(t.file.Rows-d.row, int64(len(d.values))))
	for _, column := range d.columns {
		available, err := column.reader.Available()
		if err != nil {
			return t.classify(err, t.names[column.index])
		}
		rows = min(rows, available)
	}
	if b.cells == nil {
		b.cells = make([]Cell, len(d.values)*len(t.names))
	}
	b.cells, b.text, b.borrows = b.cells[:rows*len(t.names)], b.text[:0], false
	for _, column := range d.columns {
		if err := d.fill(b, column, d.values[:rows]); err != nil {
			return err
		}
	}
	d.row += int64(rows)
	return nil
}

func (d *parquetDecoder) fill(b *parquetBatch, column parquetColumn, values [][]byte) error {
	t := d.table
	if err := column.reader.Read(values); err != nil {
		return t.classify(err, t.names[column.index])
	}
	for i, value := range values {
		if column.isBytes && len(value) > 0 {
			value = b.keep(value)
		}
		cell, cause := &b.cells[i*len(t.names)+column.index], ""
		switch {
		case value == nil:
			*cell = Cell{}
		case len(value) > MaxRowBytes:
			cause = "the value is longer than the limit of 1 MiB"
		case !column.convert(cell, value, &b.text):
			cause = unreadType(t.file.Columns[column.index])
		}
		if cause != "" {
			return &Fault{File: t.in.name, Row: d.row + int64(i) + 1, Column: t.names[column.index], Cause: cause}
		}
	}
	return nil
}

// keep returns a value that is valid for as long as the batch is in use.
func (b *parquetBatch) keep(value []byte) []byte {
	if len(value) > copiedBytes {
		b.borrows = true
		return value
	}
	start := len(b.text)
	b.text = append(b.text, value...)
	return b.text[start:len(b.text):len(b.text)]
}
