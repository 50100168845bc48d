package warehouse

import (
	"context"
	"database/sql"
	"io"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// queryTable is a query's result as a source.Table.
type queryTable struct {
	snapshot *Snapshot
	ctx      context.Context
	name     string
	query    string
	args     []any

	columns []string
	cells   []source.Cell
	// scanners has a *cellScanner for each cell.
	scanners []any
	// rows is nil while the table is set aside, and after its end.
	rows    *sql.Rows
	unwatch func() bool
	row     int64
	// end is what Next returns once there are no more rows.
	end error
}

func (t *queryTable) Name() string      { return t.name }
func (t *queryTable) Columns() []string { return t.columns }
func (t *queryTable) Row() int64        { return t.row }

func (t *queryTable) Next() ([]source.Cell, error) {
	if t.rows == nil && t.end == nil {
		t.end = t.start()
	}
	if t.end != nil {
		return nil, t.end
	}
	var err error
	if t.rows.Next() {
		if err = t.rows.Scan(t.scanners...); err == nil {
			t.row++
			return t.cells, nil
		}
	} else {
		err = t.rows.Err()
	}
	// A result that breaks off must never pass for a whole one.
	if t.end = t.describe(err); t.end == nil {
		t.end = io.EOF
	}
	_ = t.release()
	return nil, t.end
}

func (t *queryTable) Close() error {
	if t.end == nil {
		t.end = permanentf("%s is closed", t.name)
	}
	return t.release()
}

func (t *queryTable) start() error {
	if err := t.snapshot.handTo(t); err != nil {
		return err
	}
	t.unwatch = context.AfterFunc(t.ctx, t.snapshot.cancel)
	var err error
	if t.rows, err = t.snapshot.run(t.query, t.args); err != nil {
		t.unwatch()
		return t.describe(err)
	}
	if err := t.readColumns(); err != nil {
		_ = t.release()
		return t.describe(err)
	}
	return nil
}

func (t *queryTable) readColumns() error {
	types, err := t.rows.ColumnTypes()
	if err != nil {
		return err
	}
	if len(types) == 0 {
		return permanentf("the statement gives no columns")
	}
	t.columns = make([]string, len(types))
	t.cells = make([]source.Cell, len(types))
	t.scanners = make([]any, len(types))
	for i, column := range types {
		t.columns[i] = column.Name()
		t.scanners[i] = newCellScanner(&t.cells[i], column.DatabaseTypeName())
	}
	return nil
}

// release frees the connection for another query.
func (t *queryTable) release() error {
	if t.rows == nil {
		return nil
	}
	err := t.rows.Close()
	t.unwatch()
	t.rows = nil
	return t.describe(err)
}

func (t *queryTable) describe(err error) error {
	ctx := t.ctx
	if ctx.Err() == nil {
		ctx = t.snapshot.lifetime
	}
	return describe(ctx, t.name, err)
}
