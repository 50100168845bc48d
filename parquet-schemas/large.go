package parquetschemas

import (
	"bytes"
	"io"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/matchaudit/matchaudit/internal/columnar"
)

// The tables that grow with the number of people name their fields here, in order, which spares them reflection.
var (
	peopleTable = newLargeTable(columnar.Layout{Stride: 256, GroupBytes: 8 << 20}, func() []columnar.Column[Person] {
		return []columnar.Column[Person]{
			columnar.Label(func(r *Person) string { return r.RunID }),
			columnar.Label(func(r *Person) string { return r.Policy }),
			columnar.Label(func(r *Person) string { return r.PoolID }),
			columnar.Text(func(r *Person) string { return r.PersonID }),
			columnar.OptionalLabel(func(r *Person) string { return r.RecordedLocation }),
			columnar.OptionalLabel(func(r *Person) string { return r.Location }),
			columnar.Bool(func(r *Person) bool { return r.Moved }),
			columnar.OptionalInt32(func(r *Person) *int32 { return r.Outcome }),
			columnar.OptionalDouble(func(r *Person) *float64 { return r.Score }),
			columnar.OptionalDouble(func(r *Person) *float64 { return r.RepairedScore }),
			columnar.OptionalDouble(func(r *Person) *float64 { return r.ModelScore }),
			columnar.OptionalDouble(func(r *Person) *float64 { return r.Work }),
		}
	})
	snapshotTable = newLargeTable(columnar.Layout{Stride: 1, GroupBytes: 256 << 10}, func() []columnar.Column[SnapshotPool] {
		return []columnar.Column[SnapshotPool]{
			columnar.Text(func(r *SnapshotPool) string { return r.PoolID }),
			columnar.Int64(func(r *SnapshotPool) int64 { return r.People }),
			columnar.Opaque(func(r *SnapshotPool) []byte { return r.Packed }),
		}
	})
)

// largeTable reuses its writers, since an audit writes a file for each batch.
type largeTable[R Row] struct {
	layout  columnar.Layout
	columns func() []columnar.Column[R]
	blank   func() (format.FileMetaData, error)
	writers sync.Pool
}

func newLargeTable[R Row](layout columnar.Layout, columns func() []columnar.Column[R]) *largeTable[R] {
	return &largeTable[R]{layout: layout, columns: columns, blank: sync.OnceValues(blankFooter[R])}
}

// blankFooter has the table's schema and stamp.
func blankFooter[R Row]() (format.FileMetaData, error) {
	var blank bytes.Buffer
	if err := newWriter[R](&blank).Close(); err != nil {
		return format.FileMetaData{}, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(blank.Bytes()), int64(blank.Len()))
	if err != nil {
		return format.FileMetaData{}, err
	}
	return *file.Metadata(), nil
}

func (t *largeTable[R]) stream(w io.Writer, fill func(add func([]R) error) error) error {
	writer, reused := t.writers.Get().(*columnar.Writer[R])
	if !reused {
		blank, err := t.blank()
		if err != nil {
			return err
		}
		writer = columnar.NewWriter(blank, t.layout, t.columns()...)
	}
	defer t.writers.Put(writer)
	return writer.Stream(w, fill)
}
