package parquetschemas_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"

	parquetschemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

func ExampleRead() {
	var file bytes.Buffer
	err := parquetschemas.Write(&file, []parquetschemas.Pool{
		{Policy: "matcher", PoolID: "week-1", People: 9, Moved: 4},
		{Policy: "matcher", PoolID: "week-2", People: 7, Moved: 0},
	})
	if err != nil {
		log.Fatal(err)
	}

	stored := io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len()))
	for row, err := range parquetschemas.Read[parquetschemas.Pool](stored) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(row.PoolID, "moves", row.Moved, "of", row.People)
	}
	// Output:
	// week-1 moves 4 of 9
	// week-2 moves 0 of 7
}

// A file knows its table, so it cannot be read as another.
func ExampleOpen() {
	var file bytes.Buffer
	if err := parquetschemas.Write(&file, []parquetschemas.Run{{RunID: "first"}}); err != nil {
		log.Fatal(err)
	}
	stored := io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len()))
	_, err := parquetschemas.Open(stored, "pools")
	fmt.Println(errors.Is(err, parquetschemas.ErrOtherTable))
	// Output: true
}
