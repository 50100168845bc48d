package input

import (
	"database/sql"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/warehouse"
)

func TestOnlyARealParameterTurnsOffTheFilterByDate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "agency.db")
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), `create table p (pool_id, person_id, pool_date, entered, location, outcome, score_x, score_y);
		insert into p values (1, 1, '2025-01-15', '2025-02-01', 'X', 1, 0.2, 0.9), (2, 2, '2025-02-15', '2025-02-20', 'Y', 0, 0.8, 0.1)`)
	require.NoError(t, err)
	t.Setenv("AGENCY_DSN", path)
	c := &config.Config{Home: t.TempDir(), Warehouses: map[string]warehouse.Config{"agency": {Driver: "sqlite", DSNEnv: "AGENCY_DSN"}}}
	february := time.Date(2025, 2, 1, 0, 0, 0, 0, time.UTC)
	for query, pools := range map[string]int{
		"select * from p": 1,
		"select * from p -- where entered >= :from":                1,
		"select * from p /* :to */":                                1,
		"select * from p where location <> 'a :to'":                1,
		`select *, 1 as "valid :from" from p`:                      1,
		"select * from p where entered >= :from and entered < :to": 2,
		"select * from p where entered >= :FROM and entered < :TO": 2,
	} {
		from := api.Source{People: api.Table{Warehouse: "agency", Query: query}, From: february, To: february.AddDate(0, 1, 0)}
		data, err := Read(t.Context(), c, nil, Request{Source: from})
		require.NoError(t, err, query)
		require.Equal(t, pools, data.Summary().Pools, query)
		require.NoError(t, data.Close())
	}
}
