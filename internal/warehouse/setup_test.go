package warehouse_test

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/input/source"
	"github.com/matchaudit/matchaudit/internal/testenv"
	"github.com/matchaudit/matchaudit/internal/warehouse"
)

// marker stands for a person's data, and must appear in no error.
const marker = "MARKER7Q"

// registeredDriver is PostgreSQL's driver under a name that the package does not know.
const registeredDriver = "agency-sql"

func init() { sql.Register(registeredDriver, stdlib.GetDefaultDriver()) }

// site is a database under test, and a client of its own to look at it with.
type site struct {
	config warehouse.Config
	dsn    string
	db     *sql.DB
	// server is nil for SQLite.
	server *testenv.Database
	// engine is postgres, mysql or sqlite, whatever the driver is called.
	engine string
	// pooled is set where the server is PgBouncer.
	pooled bool
}

func TestPostgres(t *testing.T) {
	s := serverSite(testenv.Postgres(t))
	s.runAll(t)

	s.server.Exec("DROP SCHEMA public CASCADE", "CREATE SCHEMA public")
	s.config = warehouse.Config{Driver: registeredDriver, Placeholder: "$1"}
	s.dsn += "&timezone=UTC&default_query_exec_mode=describe_exec"
	t.Run("as a registered driver", s.runAll)
}

func TestPostgresBehindPgBouncer(t *testing.T) {
	server := testenv.Postgres(t)
	s := serverSite(testenv.PgBouncer(t, server))
	s.pooled = true
	t.Run("leaves no setting behind", s.leavesNoSettingBehind)
	s.runAll(t)
}

func TestMariaDB(t *testing.T) { serverSite(testenv.MariaDB(t)).runAll(t) }

func TestSQLite(t *testing.T) { sqliteSite(t).runAll(t) }

func (s site) runAll(t *testing.T) {
	t.Run("reads types", s.readsTypes)
	t.Run("binds windows", s.bindsWindows)
	t.Run("keeps one snapshot", s.keepsOneSnapshot)
	t.Run("reads one table at a time", s.readsOneTableAtATime)
	t.Run("cannot write", s.cannotWrite)
	t.Run("stops when cancelled", s.stopsWhenCancelled)
	t.Run("publishes types", s.publishesTypes)
	t.Run("replaces a run", s.replacesARun)
	t.Run("publishes all or nothing", s.publishesAllOrNothing)
	t.Run("overlapping attempts take turns", s.overlappingAttemptsTakeTurns)
	t.Run("creates tables in a race", s.createsTablesInARace)
	t.Run("refuses bad tables", s.refusesBadTables)
	t.Run("bad queries fail at once", s.badQueriesFailAtOnce)
	t.Run("bad logins fail at once", s.badLoginsFailAtOnce)
	if s.server != nil && s.config.Driver != registeredDriver && !s.pooled {
		t.Run("deadlocks are transient", s.deadlocksAreTransient)
		t.Run("outlives a restart", s.outlivesARestart)
	}
}

func serverSite(server *testenv.Database) site {
	return site{config: warehouse.Config{Driver: server.Driver}, dsn: server.DSN, db: server.DB(), server: server, engine: server.Driver}
}

func sqliteSite(t *testing.T) site {
	path := filepath.Join(t.TempDir(), "agency #1 100%.db")
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	db, err := sql.Open("sqlite", path+"?_pragma=journal_mode(wal)&_pragma=busy_timeout(10000)")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return site{config: warehouse.Config{Driver: "sqlite"}, dsn: path, db: db, engine: "sqlite"}
}

func (s site) pick(postgres, mysql, sqlite string) string {
	return map[string]string{"postgres": postgres, "mysql": mysql, "sqlite": sqlite}[s.engine]
}

func (s site) exec(t *testing.T, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		_, err := s.db.ExecContext(t.Context(), statement)
		require.NoError(t, err)
	}
}

func (s site) open(t *testing.T) stamping {
	t.Helper()
	t.Setenv("AGENCY_DSN", s.dsn)
	s.config.DSNEnv = "AGENCY_DSN"
	w, err := warehouse.Open(s.config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, w.Close()) })
	return stamping{w}
}

// stamping adds run_id to the tables that lack it, so that the tests' tables can serve any run.
type stamping struct{ *warehouse.Warehouse }

func (w stamping) Publish(ctx context.Context, runID string, tables []warehouse.Table) error {
	column := warehouse.Column{Name: "run_id", Type: warehouse.Text}
	tables = slices.Clone(tables)
	for i, table := range tables {
		if slices.Contains(table.Columns, column) {
			continue
		}
		tables[i].Columns = append([]warehouse.Column{column}, table.Columns...)
		if table.Rows != nil {
			tables[i].Rows = func(yield func([]warehouse.Value, error) bool) {
				table.Rows(func(row []warehouse.Value, err error) bool {
					return yield(append([]warehouse.Value{warehouse.TextValue(runID)}, row...), err)
				})
			}
		}
	}
	return w.Warehouse.Publish(ctx, runID, tables)
}

func (s site) begin(t *testing.T) *warehouse.Snapshot {
	t.Helper()
	snapshot, err := s.open(t).Begin(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, snapshot.Close()) })
	return snapshot
}

// query returns a query's rows from a new snapshot.
func (s site) query(t *testing.T, query string) []string {
	t.Helper()
	snapshot := s.begin(t)
	defer snapshot.Close()
	rows, err := read(t, snapshot, query, time.Time{}, time.Time{})
	require.NoError(t, err)
	return rows
}

func read(t *testing.T, snapshot *warehouse.Snapshot, query string, from, to time.Time) ([]string, error) {
	table, err := snapshot.Query(t.Context(), "people", query, from, to)
	if err != nil {
		return nil, err
	}
	return drain(table)
}

// drain returns the rest of a table's rows, each as its cells joined by "|".
func drain(table source.Table) ([]string, error) {
	defer table.Close()
	var rows []string
	for {
		cells, err := table.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return rows, err
		}
		var row []byte
		for i := range cells {
			if cells[i].Kind() == source.Null {
				row = append(row, "NULL"...)
			}
			row = append(cells[i].AppendText(row), '|')
		}
		rows = append(rows, string(row[:len(row)-1]))
	}
}

// requireFault checks an error's kind, and that nothing in its chain gives anything away.
func (s site) requireFault(t *testing.T, err error, permanent bool, cause string) {
	t.Helper()
	require.ErrorContains(t, err, cause)
	require.Equal(t, permanent, errors.Is(err, fault.ErrPermanent), "permanence of: %v", err)
	secrets := []string{marker, s.dsn, "auditor", "127.0.0.1"}
	if s.server != nil {
		secrets = append(secrets, s.server.Password)
	}
	for ; err != nil; err = errors.Unwrap(err) {
		for _, secret := range secrets {
			require.NotContains(t, err.Error(), secret)
		}
	}
}
