package warehouse

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"time"
)

// batchBytes keeps one INSERT's text well within MySQL's smallest usual packet, 4 MiB.
const batchBytes = 1 << 20

// rowReader checks a table's rows and turns them into parameters.
type rowReader struct {
	table   Table
	dialect *dialect
	runID   Value
	next    func() ([]Value, error, bool)
	count   int64
	// textBytes counts the text read since the last batch.
	textBytes int
	// err is why the rows ended early.
	err error
}

// appendNext appends the next row's parameters. It returns false after the last
// row, or with r.err set.
func (r *rowReader) appendNext(args []any) ([]any, bool) {
	row, err, more := r.next()
	if more && err == nil {
		r.count++
		err = r.check(row)
	}
	r.err = err
	if !more || err != nil {
		return args, false
	}
	for _, value := range row {
		switch data := value.data.(type) {
		case string:
			r.textBytes += len(data)
		case time.Time:
			value.data = r.dialect.encodeTime(data)
		}
		args = append(args, value.data)
	}
	return args, true
}

func (r *rowReader) check(row []Value) error {
	if len(row) != len(r.table.Columns) {
		return permanentf("table %s row %d has %d values for %d columns", r.table.Name, r.count, len(row), len(r.table.Columns))
	}
	for i, column := range r.table.Columns {
		if !row[i].fits(column.Type) {
			return permanentf("table %s row %d, column %s: the value's type is not %s", r.table.Name, r.count, column.Name, column.Type)
		}
		if column.Name == runIDColumn && row[i] != r.runID {
			return permanentf("table %s row %d belongs to another run", r.table.Name, r.count)
		}
	}
	return nil
}

// insertBatches writes many rows with each INSERT.
func insertBatches(ctx context.Context, p *publication, rows *rowReader) error {
	width := len(rows.table.Columns)
	fullBatch := max(1, p.dialect.batchParameters/width)
	var prepared *sql.Stmt // for a full batch; closed with the transaction
	var args []any
	for more := true; more; {
		args, rows.textBytes = args[:0], 0
		for more && len(args) < fullBatch*width && rows.textBytes < batchBytes {
			args, more = rows.appendNext(args)
		}
		count := len(args) / width
		if count == 0 || rows.err != nil {
			break
		}
		var err error
		if count < fullBatch {
			_, err = p.tx.ExecContext(ctx, p.dialect.insertStatement(rows.table, count), args...)
		} else {
			if prepared == nil {
				prepared, err = p.tx.PrepareContext(ctx, p.dialect.insertStatement(rows.table, count))
				if err != nil {
					return err
				}
			}
			_, err = prepared.ExecContext(ctx, args...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *dialect) insertStatement(table Table, rowCount int) string {
	names := table.columnNames()
	for i, name := range names {
		names[i] = d.quote(name)
	}
	tuples, placeholders := make([]string, rowCount), make([]string, len(names))
	for row := range tuples {
		for i := range placeholders {
			placeholders[i] = d.placeholder(row*len(names) + i + 1)
		}
		tuples[row] = "(" + strings.Join(placeholders, ", ") + ")"
	}
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES %s",
		d.quoteTable(table.Name), strings.Join(names, ", "), strings.Join(tuples, ", "))
}
