package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/internal/input/source"
)

// absent stands for a column that a table lacks.
const absent = -1

// table is an open table: its columns, the current row, and the noting of its faults.
type table struct {
	*reading
	source  source.Table
	summary TableSummary
	headers []source.Header
	used    []bool
	// lacking lists the optional columns that were looked for in vain.
	lacking []string
	numbers *source.Numbers
	// scratchNumbers reads cells that may turn out to be no data, and so must not settle the decimal mark.
	scratchNumbers *source.Numbers
	cells          []source.Cell
	at             origin
	// places remembers the location that each spelling means.
	places map[string]*spelling
	// namedPlaces is by location in the order of first use, if there are no scores.
	namedPlaces []namedPlace
	// text and record are scratch space for a cell and a row.
	text, record []byte
}

// withTable opens a table for read, and closes it.
func (r *reading) withTable(ctx context.Context, role source.Role, open Opener, read func(*table) error) (err error) {
	from, err := open(ctx)
	if err != nil {
		return err
	}
	defer func() {
		if closeErr := from.Close(); err == nil {
			err = closeErr
		}
	}()
	t := &table{
		reading: r, source: from, summary: TableSummary{Role: role, Name: from.Name()},
		used: make([]bool, len(from.Columns())), numbers: source.NewNumbers(from, r.spec.Dialect), places: map[string]*spelling{},
		scratchNumbers: source.NewNumbers(from, r.spec.Dialect),
	}
	if folder, ok := from.(source.Folder); ok {
		t.summary.Name = folder.FolderName()
	}
	r.names[role] = t.summary.Name
	namer := source.NewNamer(r.spec.Dialect)
	for _, written := range from.Columns() {
		t.headers = append(t.headers, namer.Header(written))
	}
	if err := read(t); err != nil {
		return err
	}
	r.data.locations.respell(t.places)
	t.describe()
	return nil
}

// column returns the column with a key, and marks it as used.
func (t *table) column(key string) int {
	found := absent
	for i, header := range t.headers {
		switch {
		case header.Key != key:
		case found == absent:
			found, t.used[i] = i, true
		default:
			t.refuse("columns %d and %d are both %s; rename or remove one", found+1, i+1, key)
		}
	}
	return found
}

func (t *table) optional(key string) int {
	found := t.column(key)
	if found == absent {
		t.lacking = append(t.lacking, key)
	}
	return found
}

func (t *table) required(key string) int {
	found := t.column(key)
	if found == absent {
		t.refuse("the column %s is missing%s", key, t.hint(key))
	}
	return found
}

// hint names only a header that is close to the key, since a file without a header row has ids in its place.
func (t *table) hint(key string) string {
	if len(t.headers) == 1 && strings.ContainsAny(t.headers[0].Written, ",;|:~^ ") && t.source.Form().Format == source.FormatCSV {
		return "; the file was read as one column, so set --delimiter"
	}
	if name, ok := t.similarHeader(key); ok {
		return fmt.Sprintf("; if %q is meant, rename it or map it under input.columns", name)
	}
	return fmt.Sprintf(`; to use a header of your own, map it under input.columns, as in "My header": %s`, key)
}

func (t *table) similarHeader(key string) (string, bool) {
	var names []string
	for i, header := range t.headers {
		if !t.used[i] && !header.Known() {
			names = append(names, header.Written)
		}
	}
	name, edits := nearest(key, names)
	return name, name != "" && edits <= len(key)/4
}

// refuse notes a fault of the whole table.
func (t *table) refuse(format string, args ...any) {
	t.findings.faults.Add(source.Faultf(t.summary.Name, format, args...))
}

// fail notes a fault in a cell of the current row.
func (t *table) fail(column int, format string, args ...any) {
	fault := t.data.fault(t.at, t.headers[column].Written, format, args...)
	if !t.showsCells() {
		fault.Cause = strings.ReplaceAll(fault.Cause, t.cells[column].Quoted(), hiddenCell)
	}
	t.findings.faults.Add(fault)
}

// scan calls readRow for each row, with the row in t.cells.
func (t *table) scan(ctx context.Context, readRow func() error) error {
	t.source.Select(t.used)
	for !t.findings.faults.Full() {
		if t.rows%progressRows == 0 {
			if err := t.report(ctx); err != nil {
				return err
			}
		}
		var err error
		t.cells, err = t.source.Next()
		if err == nil {
			t.locate()
			err = readRow()
		} else if rowErr, ok := errors.AsType[*source.RowError](err); ok {
			t.locate()
			t.findings.faults.Add(&rowErr.Fault)
			err = nil
		} else if err == io.EOF { //nolint:errorlint // A lost connection may wrap io.EOF, and is no end of the table.
			t.addQuoting(t.numbers.Settle())
			return nil
		}
		if err != nil {
			return err
		}
		t.rows++
		t.summary.Rows++
	}
	return errStop
}

func (t *table) locate() {
	files := &t.data.files
	if name := t.source.Name(); len(*files) == 0 || (*files)[len(*files)-1] != name {
		*files = append(*files, name)
	}
	t.at = origin{len(*files) - 1, t.source.Row()}
}

// describe adds the table to the summary, with warnings of what may have been misread.
func (t *table) describe() {
	s := &t.summary
	s.Form, s.Decimal = t.source.Form(), t.numbers.MarkName()
	for i, header := range t.headers {
		if !t.used[i] && header.Written != "" {
			s.UnusedColumns = append(s.UnusedColumns, header.Written)
		} else if !t.used[i] {
			s.UnusedColumns = append(s.UnusedColumns, fmt.Sprintf("(column %d, unnamed)", i+1))
		}
	}
	t.data.summary.Tables = append(t.data.summary.Tables, *s)
	t.data.summary.UnusedColumns = append(t.data.summary.UnusedColumns, s.UnusedColumns...)
	if s.EncodingAssumed {
		t.warn("%s is not UTF-8 and was read as %s; if names look wrong, set --encoding", s.Name, s.Encoding)
	}
	for _, key := range t.lacking {
		if name, ok := t.similarHeader(key); ok {
			t.warn("%s: the column %q is not used; if it means %s, rename it or map it under input.columns", s.Name, name, key)
		}
	}
	hasSheet := slices.ContainsFunc(s.OtherSheets, func(name string) bool { return dialect.Fold(name) == string(source.Capacities) })
	if hasSheet && s.Role == source.People && t.spec.Capacities == nil {
		t.warn("%s has a sheet of capacities that was not read; to use it, give the workbook as --capacities too", s.Name)
	}
}
