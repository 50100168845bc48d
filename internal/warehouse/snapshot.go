package warehouse

import (
	"cmp"
	"context"
	"database/sql"
	"io"
	"strings"
	"time"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// Snapshot is one read-only transaction: all its queries see the database as it
// was at the first of them. It is for one goroutine.
type Snapshot struct {
	dialect *dialect
	conn    *sql.Conn
	tx      *sql.Tx
	// lifetime is Begin's context, whose end also ends the transaction.
	lifetime context.Context
	cancel   context.CancelFunc
	// streaming is the table that last had the connection, which carries one result at a time.
	streaming *queryTable
}

// Begin starts a snapshot, which lasts until Close or the end of ctx.
func (w *Warehouse) Begin(ctx context.Context) (*Snapshot, error) {
	s := &Snapshot{dialect: w.dialect}
	s.lifetime, s.cancel = context.WithCancel(ctx)
	var err error
	s.conn, err = w.connect(s.lifetime, w.dialect.readSession)
	if err != nil {
		s.cancel()
		return nil, err
	}
	for _, options := range w.dialect.snapshotOptions {
		s.tx, err = s.conn.BeginTx(s.lifetime, &options)
		if err == nil {
			return s, nil
		}
		// Only a refusal of the options is a reason to settle for weaker ones.
		if _, recognised := diagnose(err); recognised {
			break
		}
	}
	_ = s.conn.Close()
	s.cancel()
	return nil, describe(ctx, "begin", err)
}

// Query runs a query and streams its rows as a table with the given name. The
// parameters :from and :to are the window's edges; a zero time leaves that side
// open. Dates and times without a zone count as UTC. If ctx ends before the table
// does, the whole snapshot ends.
//
// Tables are read one after another, each to its end or its Close.
func (s *Snapshot) Query(ctx context.Context, name, query string, from, to time.Time) (source.Table, error) {
	if strings.TrimSpace(query) == "" {
		return nil, permanentf("%s is blank", name)
	}
	if s.streaming != nil && s.streaming.rows != nil {
		return nil, permanentf("%s is still being read", s.streaming.name)
	}
	table := &queryTable{snapshot: s, ctx: ctx, name: name, unwatch: context.AfterFunc(ctx, s.cancel)}
	rows, err := s.run(s.dialect.bindWindow(query, from, to))
	if err != nil {
		table.unwatch()
		return nil, table.describe(err)
	}
	table.rows = rows
	if err := table.readColumns(); err != nil {
		_ = table.release()
		return nil, table.describe(err)
	}
	s.streaming = table
	return table, nil
}

// Close ends the snapshot and its tables. A snapshot writes nothing, so no fault
// of its connection matters any more, and the error is always nil.
func (s *Snapshot) Close() error {
	if s.streaming != nil && s.streaming.rows != nil {
		// Dropping the connection spares reading the rest of the result.
		s.cancel()
		_ = s.streaming.Close()
	}
	_ = s.tx.Rollback()
	_ = s.conn.Close()
	s.cancel()
	return nil
}

func (s *Snapshot) run(query string, args []any) (*sql.Rows, error) {
	if !s.dialect.prepareQueries {
		return s.tx.QueryContext(s.lifetime, query, args...)
	}
	statement, err := s.tx.PrepareContext(s.lifetime, query) // closed with the transaction
	if err != nil {
		return nil, err
	}
	return statement.QueryContext(s.lifetime, args...)
}

// queryTable is a query's result as a source.Table.
type queryTable struct {
	snapshot *Snapshot
	ctx      context.Context
	name     string

	columns []string
	cells   []source.Cell
	// scanners has a *cellScanner for each cell.
	scanners []any
	// rows is nil after the table's end.
	rows    *sql.Rows
	unwatch func() bool
	row     int64
	// end is what Next returns once there are no more rows.
	end error
}

func (t *queryTable) Select([]bool)     {}
func (t *queryTable) Form() source.Form { return source.Form{} }
func (t *queryTable) Name() string      { return t.name }
func (t *queryTable) Columns() []string { return t.columns }
func (t *queryTable) Row() int64        { return t.row }

func (t *queryTable) Next() ([]source.Cell, error) {
	if t.end != nil {
		return nil, t.end
	}
	var err error
	if t.rows.Next() {
		err = t.rows.Scan(t.scanners...)
		if err == nil {
			t.row++
			return t.cells, nil
		}
	} else {
		err = t.rows.Err()
	}
	// A result that breaks off must never pass for a whole one.
	t.end = cmp.Or(t.describe(err), io.EOF)
	_ = t.release()
	return nil, t.end
}

func (t *queryTable) Close() error {
	if t.end == nil {
		t.end = permanentf("%s is closed", t.name)
	}
	return t.release()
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
