// Package parquetfile reads stored Parquet files so that damage is an error. Left to
// itself the decoder panics on some damaged files, and ends others early with io.EOF.
package parquetfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"runtime"

	"github.com/parquet-go/parquet-go"
	"golang.org/x/sync/errgroup"

	"github.com/matchaudit/matchaudit/internal/fault"
)

var errIncomplete = errors.New("it has other rows than its footer says")

// Guard runs a step of the decoder. Its failure is fault.ErrDamaged, unless the disk's is the cause.
func Guard(table string, step func() error) (err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("it does not decode")
		}
		if _, disk := errors.AsType[*fs.PathError](err); err != nil && !disk {
			err = fault.Damaged("table "+table, err)
		}
	}()
	return step()
}

// Open reads a file's footer. The table's name is for errors.
func Open(r *io.SectionReader, table string) (file *parquet.File, err error) {
	err = Guard(table, func() (err error) {
		file, err = parquet.OpenFile(r, r.Size(), parquet.ReadBufferSize(1<<16))
		return err
	})
	return file, err
}

// Verify checks every page against its checksum, and that every column has every row.
func Verify(file *parquet.File, table string) error {
	var rows int64
	for _, group := range file.RowGroups() {
		rows += group.NumRows()
		if err := verifyGroup(group, table); err != nil {
			return err
		}
	}
	if rows != file.NumRows() {
		return fault.Damaged("table "+table, errIncomplete)
	}
	return nil
}

// verifyGroup shares the columns among the cores, and reports the first that is damaged.
func verifyGroup(group parquet.RowGroup, table string) error {
	chunks := group.ColumnChunks()
	failures := make([]error, len(chunks))
	var checks errgroup.Group
	checks.SetLimit(runtime.GOMAXPROCS(0))
	for i, chunk := range chunks {
		checks.Go(func() error {
			failures[i] = Guard(table, func() error {
				if err := verifyChunk(chunk, group.NumRows()); err != nil {
					return fmt.Errorf("column %d: %w", i+1, err)
				}
				return nil
			})
			return failures[i]
		})
	}
	if checks.Wait() != nil {
		return cmp.Or(failures...)
	}
	return nil
}

func verifyChunk(chunk parquet.ColumnChunk, rows int64) error {
	pages := chunk.Pages()
	defer func() { _ = pages.Close() }()
	for rows > 0 {
		page, err := pages.ReadPage()
		if err != nil {
			return err
		}
		rows -= page.NumRows()
		parquet.Release(page)
	}
	if rows < 0 {
		return errIncomplete
	}
	return nil
}

// Reader is a reader of rows, such as parquet.GenericReader.
type Reader[Row any] interface {
	Read(rows []Row) (int, error)
	Close() error
}

// Batches verifies a file, and yields all its rows, size at a time, from the reader that open makes.
// Each slice is new, since a reader would write through the last rows' pointers.
func Batches[Row any](file *parquet.File, table string, size int, open func() Reader[Row]) iter.Seq2[[]Row, error] {
	return func(yield func([]Row, error) bool) {
		var reader Reader[Row]
		err := Verify(file, table)
		if err == nil {
			err = Guard(table, func() error {
				reader = open()
				return nil
			})
		}
		if err != nil {
			yield(nil, err)
			return
		}
		defer func() { _ = reader.Close() }()
		for left := file.NumRows(); left > 0; {
			rows := make([]Row, min(left, int64(size)))
			err := Guard(table, func() error {
				n, err := reader.Read(rows)
				rows, left = rows[:n], left-int64(n)
				if left == 0 && errors.Is(err, io.EOF) {
					return nil
				}
				if n == 0 && err == nil {
					return errIncomplete
				}
				return err
			})
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(rows, nil) {
				return
			}
		}
	}
}
