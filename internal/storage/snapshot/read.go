package snapshot

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/flatparquet"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

// eachPacked calls use with each pool of a batch's file. The bytes are valid until use returns.
// Unlike schemas.Read, it takes no memory on the word of a damaged length, so one bad file cannot end a worker.
func eachPacked(from *io.SectionReader, use func(packed []byte) error) error {
	file, err := flatparquet.Open(from, from.Size())
	if err != nil {
		return classify(err)
	}
	if err := checkStamp(file); err != nil {
		return err
	}
	column := slices.IndexFunc(file.Columns, func(c flatparquet.Column) bool { return c.Name == "packed" })
	if column < 0 {
		return errDamaged
	}
	// The packed column passes its checksums as it is read.
	if err := file.Verify(slices.Delete(file.AllColumns(), column, column+1)); err != nil {
		return classify(err)
	}
	reader, err := file.Reader(column)
	if err != nil {
		return classify(err)
	}
	values := make([][]byte, 1)
	for range file.Rows {
		_, err := reader.Available()
		if err == nil {
			err = reader.Read(values)
		}
		if err != nil {
			return classify(err)
		}
		if err := use(values[0]); err != nil {
			return err
		}
	}
	return nil
}

func checkStamp(file *flatparquet.File) error {
	table := schemas.SnapshotPool{}.Table()
	version, err := strconv.Atoi(file.Metadata["matchaudit.format_version"])
	switch {
	case err != nil || file.Metadata["matchaudit.table"] != table:
		return fmt.Errorf("%s: %w", table, schemas.ErrOtherTable)
	case version > schemas.FormatVersion:
		return fmt.Errorf("table %s has format %d, %w", table, version, schemas.ErrNewerFormat)
	default:
		return nil
	}
}

// classify leaves a failure of the disk as it is. We write nothing that the reader refuses, so a refusal is damage.
func classify(err error) error {
	if _, refused := errors.AsType[*flatparquet.RefusalError](err); refused || errors.Is(err, flatparquet.ErrDamaged) {
		return fault.Damaged("table snapshot", errors.New("it does not decode"))
	}
	return err
}
