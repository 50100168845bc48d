package flatparquet

import (
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"
)

// Reader reads one column from its first row to its last.
type Reader struct {
	file   *File
	column *Column
	// group is the index of the next row group.
	group int
	// chunk is what remains of the open chunk, which has unpaged rows after the open page.
	chunk   chunk
	unpaged int64

	dictionary dictionary
	page       []byte
	// left counts the page's values that are not read. So does nullsLeft its nulls, or is negative if it does not state them.
	left, nullsLeft int64
	levels          hybrid
	decode          decoder
	present         []bool
	// space backs decoded values, and last is a copy of the latest, for the decoders that need them.
	space, last []byte
}

// Reader returns the reader of a column, by its index in Columns.
func (f *File) Reader(index int) (*Reader, error) {
	column := &f.Columns[index]
	switch {
	case column.Nested:
		return nil, refusal("it holds lists or records, where a plain value is needed")
	case column.Width <= 0 && column.Physical != format.ByteArray:
		return nil, ErrDamaged
	}
	if err := spend(&f.budget.values, f.Rows); err != nil {
		return nil, err
	}
	return &Reader{file: f, column: column, dictionary: dictionary{column: column}}, nil
}

// Available returns how many values Read can give at once, which is 1 or more, or io.EOF after the last row.
func (r *Reader) Available() (int, error) {
	for r.left == 0 {
		if r.unpaged == 0 && r.group == len(r.file.groups) {
			return 0, io.EOF
		}
		step := r.turnPage
		if r.unpaged == 0 {
			step = r.openChunk
		}
		if err := step(); err != nil {
			return 0, err
		}
	}
	return int(r.left), nil
}

// Read fills values with the next rows, which must be available. A null is nil. Any other value is in the encoding
// PLAIN, with no length before it, and a boolean is one byte. Values are valid until the reader's next call.
func (r *Reader) Read(values [][]byte) error {
	r.left -= int64(len(values))
	if !r.column.optional {
		return r.decode(values)
	}
	if r.levels.skipRun(1, len(values)) {
		if !r.countNulls(0) {
			return ErrDamaged
		}
		return r.decode(values)
	}
	r.present = slices.Grow(r.present[:0], len(values))[:len(values)]
	count := 0
	for i := range r.present {
		level := r.levels.next()
		if level > 1 {
			return ErrDamaged
		}
		r.present[i] = level == 1
		count += int(level)
	}
	if r.levels.damaged || !r.countNulls(len(values)-count) {
		return ErrDamaged
	}
	if count > 0 {
		if err := r.decode(values[:count]); err != nil {
			return err
		}
	}
	for i := len(values) - 1; i >= count; i-- {
		if r.present[i] {
			count--
			values[i] = values[count]
		} else {
			values[i] = nil
		}
	}
	return nil
}

// countNulls reports whether the nulls so far agree with the number that the page states.
func (r *Reader) countNulls(nulls int) bool {
	if r.nullsLeft < 0 {
		return true
	}
	r.nullsLeft -= int64(nulls)
	return r.nullsLeft >= 0 && r.nullsLeft <= r.left
}

func (r *Reader) openChunk() error {
	group := r.file.groups[r.group]
	r.group++
	r.chunk = group.chunks[r.column.leaf]
	r.unpaged = group.rows
	r.dictionary.count = 0
	switch c := r.chunk; {
	case c.encrypted:
		return refusal("it is encrypted; decrypt it first")
	case c.elsewhere:
		return refusal("its values are in other files; give the folder of parts instead")
	default:
		return damagedIf(c.physical != r.column.Physical || c.start < 0 || c.length < 0 || c.length > r.file.size-c.start)
	}
}

// AllColumns returns the index of every column.
func (f *File) AllColumns() []int {
	indexes := make([]int, len(f.Columns))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// Verify decodes the given columns and keeps nothing, so that damage is found before any row is used.
func (f *File) Verify(indexes []int) error {
	values := make([][]byte, 1024)
	// Its readers hold and unpack what the caller's will, so they are not charged twice.
	before := f.budget
	f.budget = budgetFor(f.size)
	for _, index := range indexes {
		r, err := f.Reader(index)
		for err == nil {
			var available int
			available, err = r.Available()
			if err == nil {
				err = r.Read(values[:min(available, len(values))])
			}
		}
		if err != io.EOF { //nolint:errorlint // Available returns it bare.
			return err
		}
	}
	f.budget = before
	return nil
}
