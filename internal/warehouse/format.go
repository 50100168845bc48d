package warehouse

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
)

// formatColumn is NULL, or missing, for the rows of the first format.
const formatColumn = "format_version"

// stamped returns the table with its Format as a last column, if it has one.
func (t Table) stamped() Table {
	if t.Format == 0 {
		return t
	}
	t.Columns = append(slices.Clone(t.Columns), Column{formatColumn, Integer})
	if rows := t.Rows; rows != nil {
		stamp := IntegerValue(int64(t.Format))
		t.Rows = func(yield func([]Value, error) bool) {
			rows(func(row []Value, err error) bool { return yield(append(slices.Clip(row), stamp), err) })
		}
	}
	return t
}

// checkFormat refuses a table to which a later release has published.
func (d *dialect) checkFormat(ctx context.Context, conn *sql.Conn, table Table) error {
	if table.Format == 0 {
		return nil
	}
	existing, err := d.existingColumns(ctx, conn, table.Name)
	if err != nil || !existing.has(formatColumn) {
		return err
	}
	var newest sql.NullInt64
	query := fmt.Sprintf("SELECT MAX(%s) FROM %s", d.quote(formatColumn), d.quoteTable(table.Name))
	err = d.alone(ctx, conn, func(e executor) error { return e.QueryRowContext(ctx, query).Scan(&newest) })
	if err == nil && newest.Int64 > int64(table.Format) {
		return permanentf("it has format %d, written by a newer matchaudit; upgrade, or choose another table_prefix", newest.Int64)
	}
	return err
}
