package parquetschemas_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

func readPeople(file []byte) (rows []schemas.Person, _ error) {
	for row, err := range schemas.Read[schemas.Person](section(bytes.NewBuffer(file))) {
		if err != nil {
			return rows, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func TestADamagedFileGivesItsOwnRowsOrAPermanentFault(t *testing.T) {
	var want []schemas.Person
	for i := range 20 {
		want = append(want, schemas.Person{RunID: "r", PersonID: fmt.Sprint(i), Location: "XY"[i%2:][:1], Score: new(float64(i) / 7)})
	}
	var written bytes.Buffer
	require.NoError(t, schemas.Write(&written, want))
	whole := written.Bytes()
	opened, err := schemas.Open(section(&written), "people")
	require.NoError(t, err)
	footer := int(opened.Metadata().RowGroups[0].Columns[0].ColumnIndexOffset)
	require.Positive(t, footer)

	check := func(what string, file []byte, exact bool) {
		rows, err := readPeople(file)
		if err != nil {
			require.ErrorIs(t, err, fault.ErrPermanent, what)
		} else if exact {
			require.Equal(t, want, rows, what)
		}
		var joined bytes.Buffer
		err = schemas.Join[schemas.Person](&joined, func(add func(*io.SectionReader) error) error {
			return add(section(bytes.NewBuffer(file)))
		})
		if err != nil {
			require.ErrorIs(t, err, fault.ErrPermanent, what)
		} else if exact {
			rows, err = readPeople(joined.Bytes())
			require.NoError(t, err, "%s was passed on", what)
			require.Equal(t, want, rows, what)
		}
	}
	for at := 0; at < len(whole); at += 3 {
		check(fmt.Sprint("cut at ", at), whole[:at], true)
		zeroed, flipped := slices.Clone(whole), slices.Clone(whole)
		clear(zeroed[at:min(at+64, len(whole))])
		flipped[at] ^= 1 << (at % 8)
		// No checksum covers the indexes and the footer, where a changed name makes a column read as missing.
		check(fmt.Sprint("zeros at ", at), zeroed, at+64 < footer)
		check(fmt.Sprint("a flipped bit at ", at), flipped, at < footer)
	}
}
