// Package driver_test tests the path for registered drivers with one that is not built in: DuckDB's.
package driver_test

import (
	"database/sql"
	"io"
	"path/filepath"
	"testing"
	"time"

	_ "github.com/duckdb/duckdb-go/v2" // registers the driver "duckdb"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/warehouse"
)

// agency makes a database of placements, which needs no extension, and returns a client of it.
func agency(t *testing.T) *sql.DB {
	dsn := filepath.Join(t.TempDir(), "agency.duckdb") + "?autoinstall_known_extensions=false&autoload_known_extensions=false"
	t.Setenv("AGENCY_DSN", dsn)
	db, err := sql.Open("duckdb", dsn)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec(`create table placements (id bigint, score decimal(4, 3), outcome boolean, day date);
		insert into placements values (1, 0.125, true, '2025-03-01'), (2, 0.5, false, '2025-03-02')`)
	require.NoError(t, err)
	return db
}

func open(t *testing.T, config warehouse.Config) *warehouse.Warehouse {
	config.Driver, config.DSNEnv = "duckdb", "AGENCY_DSN"
	w, err := warehouse.Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, w.Close()) })
	return w
}

// firstOfMarch returns the cells of a query for that day.
func firstOfMarch(t *testing.T, snapshot *warehouse.Snapshot, query string) (texts []string) {
	from := time.Date(2025, 3, 1, 0, 0, 0, 0, time.UTC)
	table, err := snapshot.Query(t.Context(), "people", query, from, from.AddDate(0, 0, 1))
	require.NoError(t, err)
	for {
		cells, err := table.Next()
		if err == io.EOF {
			return texts
		}
		require.NoError(t, err)
		for i := range cells {
			texts = append(texts, string(cells[i].AppendText(nil)))
		}
	}
}

func TestReadingFollowsWhatIsStated(t *testing.T) {
	for name, c := range map[string]struct {
		config warehouse.Config
		// later is the number of rows that are seen after another client has deleted both.
		later string
	}{
		"nothing":         {warehouse.Config{}, "2"},
		"default level":   {warehouse.Config{Isolation: "default"}, "2"},
		"no transactions": {warehouse.Config{Transactions: new(false)}, "0"},
	} {
		t.Run(name, func(t *testing.T) {
			db := agency(t)
			snapshot, err := open(t, c.config).Begin(t.Context())
			require.NoError(t, err)
			defer snapshot.Close()
			require.Equal(t, []string{"1", "0.125", "true", "2025-03-01"},
				firstOfMarch(t, snapshot, "select * from placements where day >= :from and day < :to"))
			_, err = db.Exec("delete from placements")
			require.NoError(t, err)
			require.Equal(t, []string{c.later}, firstOfMarch(t, snapshot, "select count(*) from placements"))
		})
	}
}

func TestAStatedLevelIsNeverWeakened(t *testing.T) {
	agency(t)
	err := open(t, warehouse.Config{Isolation: "serializable"}).Ping(t.Context())
	require.ErrorIs(t, err, fault.ErrPermanent)
	require.ErrorContains(t, err, "`isolation`")
}

func TestPublishingFollowsWhatIsStated(t *testing.T) {
	db, at := agency(t), time.Date(2025, 3, 1, 6, 0, 0, 0, time.UTC)
	row := []warehouse.Value{
		warehouse.TextValue("a"), warehouse.IntegerValue(7), warehouse.FloatValue(1.0 / 3), warehouse.BooleanValue(true), warehouse.TimeValue(at),
	}
	tables := []warehouse.Table{{
		Name: "runs", Format: 2, Rows: func(yield func([]warehouse.Value, error) bool) { yield(row, nil) },
		Columns: []warehouse.Column{
			{Name: "run_id", Type: warehouse.Text}, {Name: "pools", Type: warehouse.Integer}, {Name: "gain", Type: warehouse.Float},
			{Name: "harmed", Type: warehouse.Boolean}, {Name: "as_of", Type: warehouse.Timestamp},
		},
	}}
	count := func(query string, args ...any) (n int) {
		require.NoError(t, db.QueryRow(query, args...).Scan(&n))
		return n
	}
	for _, config := range []warehouse.Config{{Publish: new(false)}, {Transactions: new(false)}} {
		require.ErrorIs(t, open(t, config).Publish(t.Context(), "a", tables), fault.ErrPermanent)
	}
	require.Equal(t, 1, count("select count(*) from information_schema.tables"))

	w := open(t, warehouse.Config{})
	require.NoError(t, w.Publish(t.Context(), "a", []warehouse.Table{{Name: "runs", Columns: tables[0].Columns[:2]}}))
	for range 2 {
		require.NoError(t, w.Publish(t.Context(), "a", tables))
		require.Equal(t, 1, count("select count(*) from runs where pools = 7 and gain = 1 / 3 and harmed and as_of = ?", at))
	}
}
