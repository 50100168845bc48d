package warehouse

import (
	"context"
	"database/sql"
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
	if s.conn, err = w.connect(s.lifetime, w.dialect.readSession); err != nil {
		s.cancel()
		return nil, err
	}
	for _, options := range w.dialect.snapshotOptions {
		if s.tx, err = s.conn.BeginTx(s.lifetime, &options); err == nil {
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
// Tables are read one after another, each to its end or its Close. Several may be
// opened before any is read, but a query that is set aside in that way runs twice.
func (s *Snapshot) Query(ctx context.Context, name, query string, from, to time.Time) (source.Table, error) {
	if strings.TrimSpace(query) == "" {
		return nil, permanentf("%s is blank", name)
	}
	table := &queryTable{snapshot: s, ctx: ctx, name: name}
	table.query, table.args = s.dialect.bindWindow(query, from, to)
	if err := table.start(); err != nil {
		return nil, err
	}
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

// handTo gives the connection to a table, and sets aside an unread one that has it.
func (s *Snapshot) handTo(table *queryTable) error {
	if last := s.streaming; last != nil && last.rows != nil {
		if last.row > 0 {
			return permanentf("%s is still being read", last.name)
		}
		if err := last.release(); err != nil {
			return err
		}
	}
	s.streaming = table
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
