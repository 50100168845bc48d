package testenv

import (
	"fmt"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // registers the driver "pgx"
	"github.com/stretchr/testify/require"
)

// Postgres starts a PostgreSQL server. Its time zone is not UTC, so that code
// which assumes UTC fails its tests.
func Postgres(t testing.TB) *Database {
	t.Helper()
	initdb := findProgram("initdb", "/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin", "/opt/homebrew/opt/postgresql*/bin")
	if initdb == "" {
		Missing(t, "PostgreSQL", "install the package postgresql")
	}
	initdb, err := filepath.EvalSymlinks(initdb)
	require.NoError(t, err)

	d := newDatabase(t, "postgres", "pgx")
	d.DSN = fmt.Sprintf("postgres://auditor:%s@127.0.0.1:%d/postgres?sslmode=disable", d.Password, d.port)
	d.stopSignal, d.killSignal = syscall.SIGINT, syscall.SIGQUIT
	d.setUp(initdb, "--pgdata", d.path("data"), "--username=auditor", "--pwfile", d.writeFile("password", d.Password),
		"--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync")
	d.command = []string{
		filepath.Join(filepath.Dir(initdb), "postgres"), "-D", d.path("data"), "-p", strconv.Itoa(d.port),
		"--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off", "--shared_buffers=32MB",
		"--jit=off", "--timezone=America/Chicago",
	}
	d.Start()
	return d
}
