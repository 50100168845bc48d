package source

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

// sheetTable reads one sheet of a workbook.
type sheetTable struct {
	in     *input
	rows   *sheetRows
	header headerGuess
	needed []bool
	form   Form
	// lastRow is the number of the last row that had a value.
	lastRow int64
}

func openWorkbook(in *input, role Role, d Dialect) (Table, error) {
	t := &sheetTable{in: in}
	if err := t.open(role, d); err != nil {
		return nil, in.classify(err, FormatXLSX)
	}
	return t, nil
}

func (t *sheetTable) open(role Role, d Dialect) error {
	book, err := readWorkbook(t.in)
	if err != nil {
		return err
	}
	sheet, err := book.chooseSheet(role, d)
	if err != nil {
		return err
	}
	t.header, err = book.findHeader(sheet, d)
	if err != nil {
		return err
	}
	if t.header.row == 0 {
		return Faultf(t.in.name, "the sheet %q is empty", sheet.name)
	}
	t.form = Form{Format: FormatXLSX, Sheet: sheet.name, TitleRows: t.header.titleRows, Date1904: book.date1904}
	t.form.BlankRows, t.lastRow = int(t.header.row)-1-t.header.titleRows, t.header.row
	for _, other := range book.sheets {
		if other != sheet {
			t.form.OtherSheets = append(t.form.OtherSheets, other.name)
		}
	}
	t.rows, err = book.openRows(sheet)
	return err
}

func (b *workbook) findHeader(sheet worksheet, d Dialect) (headerGuess, error) {
	rows, err := b.openRows(sheet)
	if err != nil {
		return headerGuess{}, err
	}
	defer func() { _ = rows.part.Close() }()
	search := headerSearch{namer: NewNamer(d)}
	for {
		cells, err := rows.next()
		if err != nil && !errors.Is(err, io.EOF) {
			return headerGuess{}, err
		}
		if err != nil || !search.offer(rows.row, cells) {
			return search.best, nil
		}
	}
}

// chooseSheet takes the sheet that is named, or else the only one with the wanted table's columns.
func (b *workbook) chooseSheet(role Role, d Dialect) (worksheet, error) {
	wanted, set := string(role), role == People && d.Sheet != ""
	if set {
		wanted = d.Sheet
	}
	if i := slices.IndexFunc(b.sheets, func(s worksheet) bool { return dialect.Fold(s.name) == dialect.Fold(wanted) }); i >= 0 {
		return b.sheets[i], nil
	}
	if set {
		return worksheet{}, Faultf(b.in.name, "it has no sheet %q; set --sheet to one of %s", d.Sheet, listSheets(b.sheets))
	}
	fitting, err := b.sheetsFor(role, d)
	switch {
	case err != nil:
		return worksheet{}, err
	case len(fitting) == 1:
		return fitting[0], nil
	case len(fitting) == 0:
		return worksheet{}, Faultf(b.in.name, "no visible sheet has any rows")
	case role == People:
		return worksheet{}, Faultf(b.in.name, "the people could be on any of the sheets %s; set --sheet", listSheets(fitting))
	default:
		return worksheet{}, Faultf(b.in.name, "the %s could be on any of the sheets %s; name the right one %q", role, listSheets(fitting), role)
	}
}

// sheetsFor returns the visible sheets with a role's columns or, failing that, with any rows.
func (b *workbook) sheetsFor(role Role, d Dialect) ([]worksheet, error) {
	var filled, fitting []worksheet
	for _, sheet := range b.sheets {
		if sheet.hidden {
			continue
		}
		header, err := b.findHeader(sheet, d)
		if err != nil {
			return nil, err
		}
		if header.holds(role) {
			fitting = append(fitting, sheet)
		} else if header.row > 0 {
			filled = append(filled, sheet)
		}
	}
	if len(fitting) > 0 {
		return fitting, nil
	}
	return filled, nil
}

func listSheets(sheets []worksheet) string {
	names := make([]string, len(sheets))
	for i, sheet := range sheets {
		names[i] = fmt.Sprintf("%q", sheet.name)
	}
	return strings.Join(names, ", ")
}

func (t *sheetTable) Next() ([]Cell, error) {
	for {
		cells, err := t.rows.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, t.checkMerged()
		case err != nil:
			return nil, t.in.classify(err, FormatXLSX)
		case t.rows.row <= t.header.row:
			continue
		}
		if i := slices.IndexFunc(t.rows.uncomputed, t.needs); i >= 0 {
			return nil, &RowError{Fault: t.fault(t.rows.row, t.rows.uncomputed[i],
				"the formula has no saved value; open the workbook in a spreadsheet program and save it")}
		}
		// Like any column without a name, those past the header's end are not read.
		width := len(t.header.names)
		cells = cells[:min(len(cells), width)]
		if !allEmpty(cells) {
			t.form.BlankRows += int(t.rows.row - t.lastRow - 1)
			t.lastRow = t.rows.row
			t.rows.cells = append(cells, make([]Cell, width-len(cells))...)
			return t.rows.cells, nil
		}
	}
}

func (t *sheetTable) needs(column int) bool {
	return column < len(t.header.names) && (t.needed == nil || t.needed[column])
}

// checkMerged returns io.EOF, unless merged cells made values look blank.
func (t *sheetTable) checkMerged() error {
	for _, merged := range t.rows.merged {
		from, to, _ := strings.Cut(merged, ":")
		firstColumn, firstRow := splitReference(from)
		lastColumn, _ := splitReference(to)
		for column := max(firstColumn, 0); column <= min(lastColumn, len(t.header.names)); column++ {
			if firstRow > t.header.row && firstRow <= t.lastRow && t.needs(column) {
				fault := t.fault(firstRow, column, "the cell is merged with others; unmerge them and fill in each")
				return &fault
			}
		}
	}
	return io.EOF
}

func (t *sheetTable) fault(row int64, column int, cause string) Fault {
	return Fault{File: t.in.name, Row: row, Column: dialect.Tidy(t.header.names[column]), Cause: cause}
}

func (t *sheetTable) Select(needed []bool) { t.needed = needed }
func (t *sheetTable) Name() string         { return t.in.name }
func (t *sheetTable) Columns() []string    { return t.header.names }
func (t *sheetTable) Row() int64           { return t.rows.row }
func (t *sheetTable) Form() Form           { return t.form }

func (t *sheetTable) Close() error {
	_ = t.rows.part.Close() // It would only repeat an error of Next.
	return t.in.file.Close()
}
