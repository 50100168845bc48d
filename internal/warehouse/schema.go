package warehouse

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
)

// ensureTable creates the table or adds the columns that it lacks. It runs no
// DDL on a table that is complete, so a user without that right can publish.
func (d *dialect) ensureTable(ctx context.Context, conn *sql.Conn, table Table) error {
	// Another worker may be making the same change, so a failed one counts only if it is still needed.
	var tried string
	var failure error
	for {
		change, err := d.nextChange(ctx, conn, table)
		switch {
		case err != nil || change == "":
			return err
		case change == tried && failure != nil:
			return failure
		case change == tried:
			return permanentf("the table's columns cannot be read")
		}
		_, failure = conn.ExecContext(ctx, change)
		tried = change
	}
}

// nextChange returns the next statement that the table needs, or "".
func (d *dialect) nextChange(ctx context.Context, conn *sql.Conn, table Table) (string, error) {
	existing, err := d.existingColumns(ctx, conn, table.Name)
	if err != nil {
		if problem, recognised := diagnose(err); recognised && !problem.missingTable {
			return "", err
		}
		var definitions []string
		for _, column := range table.Columns {
			definitions = append(definitions, d.definition(column))
		}
		return fmt.Sprintf(d.createTable, d.quoteTable(table.Name), strings.Join(definitions, ", "), d.quote(table.Name+"_run_id")), nil
	}
	has := func(name string) bool {
		return slices.ContainsFunc(existing, func(other string) bool { return strings.EqualFold(name, other) })
	}
	if !has(runIDColumn) {
		return "", permanentf("a table of that name exists and has no run_id column: choose another table_prefix")
	}
	for _, column := range table.Columns {
		if !has(column.Name) {
			return fmt.Sprintf("ALTER TABLE %s ADD %s", d.quoteTable(table.Name), d.definition(column)), nil
		}
	}
	return "", nil
}

func (d *dialect) existingColumns(ctx context.Context, conn *sql.Conn, table string) ([]string, error) {
	rows, err := conn.QueryContext(ctx, "SELECT * FROM "+d.quoteTable(table)+" WHERE 1 = 0")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	return columns, rows.Err()
}

func (d *dialect) definition(column Column) string {
	if column.Name == runIDColumn {
		return d.quote(column.Name) + " " + d.runIDType + " NOT NULL"
	}
	return d.quote(column.Name) + " " + d.columnTypes[column.Type]
}
