package warehouse_test

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/matchaudit/matchaudit/internal/testenv"
	"github.com/matchaudit/matchaudit/internal/warehouse"
)

// numbers is a table of 1 to count. If atEnd is set, it is called after the last row and gives the rows' error.
func numbers(name string, count int64, atEnd func() error) warehouse.Table {
	return warehouse.Table{
		Name:    name,
		Columns: []warehouse.Column{{Name: "n", Type: warehouse.Integer}},
		Rows: func(yield func([]warehouse.Value, error) bool) {
			row := make([]warehouse.Value, 1)
			for n := range count {
				row[0] = warehouse.IntegerValue(n + 1)
				if !yield(row, nil) {
					return
				}
			}
			if atEnd != nil {
				if err := atEnd(); err != nil {
					yield(nil, err)
				}
			}
		},
	}
}

func listed(name string, columns []warehouse.Column, rows ...[]warehouse.Value) []warehouse.Table {
	return []warehouse.Table{{Name: name, Columns: columns, Rows: func(yield func([]warehouse.Value, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
	}}}
}

// census gives each run's id, rows and different numbers.
func (s site) census(t *testing.T, table string) []string {
	t.Helper()
	return s.query(t, "SELECT run_id, COUNT(*), COUNT(DISTINCT n) FROM "+table+" GROUP BY run_id ORDER BY run_id")
}

func (s site) publishesTypes(t *testing.T) {
	columns := []warehouse.Column{
		{Name: "select", Type: warehouse.Text},
		{Name: "run_id", Type: warehouse.Text},
		{Name: "Odd \"n`ame", Type: warehouse.Integer},
		{Name: "score", Type: warehouse.Float},
		{Name: "harmed", Type: warehouse.Boolean},
		{Name: "moment", Type: warehouse.Timestamp},
	}
	text, run := "it's \\ ? $1\t😀", warehouse.TextValue("a")
	moment := warehouse.TimeValue(march(4, 23).In(time.FixedZone("", 9*60*60)))
	require.NoError(t, s.open(t).Publish(t.Context(), "a", listed("order by", columns,
		[]warehouse.Value{
			warehouse.TextValue(text), run, warehouse.IntegerValue(math.MaxInt64), warehouse.FloatValue(1.0 / 3),
			warehouse.BooleanValue(true), moment,
		},
		[]warehouse.Value{warehouse.TextValue(""), run, {}, warehouse.FloatValue(math.NaN()), {}, warehouse.TimeValue(time.Time{})})))
	require.ElementsMatch(t, []string{
		text + "|a|9223372036854775807|0.3333333333333333|" + s.pick("true", "1", "1") + "|2025-03-04T23:00:00Z",
		"|a|NULL|NULL|NULL|NULL",
	}, s.query(t, "SELECT * FROM "+s.pick(`"order by"`, "`order by`", `"order by"`)))
}

func (s site) replacesARun(t *testing.T) {
	w := s.open(t)
	name := s.pick("public.", "agency.", "") + "replaced"
	publish := func(runID string, tables ...warehouse.Table) {
		require.NoError(t, w.Publish(t.Context(), runID, tables))
	}
	publish("a", numbers(name, 3, nil))
	publish("b", numbers(name, 5, nil))
	publish("a", numbers(name, 9001, nil))
	require.Equal(t, []string{"a|9001|9001", "b|5|5"}, s.census(t, name))

	wider := []warehouse.Column{{Name: "note", Type: warehouse.Text}, {Name: "share", Type: warehouse.Float}}
	note := []warehouse.Value{warehouse.TextValue(strings.Repeat("x", 4000)), warehouse.FloatValue(0.5)}
	notes := make([][]warehouse.Value, 300) // more than one batch's bytes
	for i := range notes {
		notes[i] = note
	}
	publish("a", listed(name, wider, notes...)...)
	require.Equal(t, []string{"a|300|4000|0.5", "b|5|NULL|NULL"},
		s.query(t, "SELECT run_id, COUNT(*), MIN(LENGTH(note)), MIN(share) FROM replaced GROUP BY run_id ORDER BY run_id"))

	publish("a", warehouse.Table{Name: name})
	require.Equal(t, []string{"b|5|5"}, s.census(t, name))
}

func (s site) publishesAllOrNothing(t *testing.T) {
	w := s.open(t)
	require.NoError(t, w.Publish(t.Context(), "a", []warehouse.Table{numbers("whole", 3, nil)}))
	// The second table is new, so its creation must not commit the first table's rows.
	unreadable := errors.New("storage is away")
	err := w.Publish(t.Context(), "a", []warehouse.Table{
		numbers("whole", 7, nil), numbers("broken", 5000, func() error { return unreadable }),
	})
	require.Equal(t, unreadable, err)
	require.Equal(t, []string{"a|3|3"}, s.census(t, "whole"))
	require.Empty(t, s.census(t, "broken"))
}

func (s site) overlappingAttemptsTakeTurns(t *testing.T) {
	w := s.open(t)
	written, retried := make(chan struct{}), make(chan struct{})
	var attempts errgroup.Group
	attempts.Go(func() error {
		// This attempt stalls uncommitted, until its retry has finished or has evidently been made to wait.
		return w.Publish(t.Context(), "a", []warehouse.Table{numbers("overlap", 1, func() error {
			close(written)
			select {
			case <-retried:
			case <-time.After(400 * time.Millisecond):
			}
			return nil
		})})
	})
	attempts.Go(func() error {
		<-written
		defer close(retried)
		return w.Publish(t.Context(), "a", []warehouse.Table{numbers("overlap", 100, nil)})
	})
	require.NoError(t, attempts.Wait())
	require.Equal(t, []string{"a|100|100"}, s.census(t, "overlap"))
}

func (s site) createsTablesInARace(t *testing.T) {
	w := s.open(t)
	var attempts errgroup.Group
	for _, runID := range []string{"a", "b", "a", "b", "a", "b"} {
		attempts.Go(func() error { return w.Publish(t.Context(), runID, []warehouse.Table{numbers("raced", 50, nil)}) })
	}
	require.NoError(t, attempts.Wait())
	require.Equal(t, []string{"a|50|50", "b|50|50"}, s.census(t, "raced"))
}

func (s site) refusesBadTables(t *testing.T) {
	s.exec(t, "CREATE TABLE theirs (n INTEGER)",
		"CREATE TABLE keyed (run_id VARCHAR(9), id VARCHAR(20) UNIQUE)",
		"CREATE TABLE mistyped (run_id VARCHAR(9), id INTEGER"+s.pick("", "", " CHECK (typeof(id) = 'integer')")+")")
	id, row := []warehouse.Column{{Name: "id", Type: warehouse.Text}}, []warehouse.Value{warehouse.TextValue(marker)}
	w := s.open(t)
	for cause, tables := range map[string][]warehouse.Table{
		"no run_id column":    {numbers("theirs", 1, nil)},
		"given twice":         {numbers("twice", 1, nil), numbers("twice", 1, nil)},
		"is not a name":       {numbers("", 1, nil)},
		"unknown type":        listed("bad", []warehouse.Column{{Name: "id"}}),
		"1 values for 2":      listed("bad", id, nil),
		"type is not text":    listed("bad", id, []warehouse.Value{warehouse.IntegerValue(1)}),
		"another run":         listed("bad", []warehouse.Column{{Name: "run_id", Type: warehouse.Text}}, row),
		"breaks a constraint": listed("keyed", id, row, row),
		"table mistyped":      listed("mistyped", id, row),
	} {
		s.requireFault(t, w.Publish(t.Context(), "a", tables), true, cause)
	}
}

// leavesNoSettingBehind looks at the pooler's sessions as its next clients.
func (s site) leavesNoSettingBehind(t *testing.T) {
	require.NoError(t, s.open(t).Publish(t.Context(), "a", []warehouse.Table{numbers("pooled", 1, nil)}))
	for range testenv.PooledSessions {
		tx, err := s.db.BeginTx(t.Context(), nil)
		require.NoError(t, err)
		t.Cleanup(func() { _ = tx.Rollback() })
		var settings string
		require.NoError(t, tx.QueryRowContext(t.Context(),
			"SELECT current_setting('lock_timeout') || ' ' || current_setting('timezone')", pgx.QueryExecModeSimpleProtocol).Scan(&settings))
		require.Equal(t, "0 America/Chicago", settings)
	}
}
