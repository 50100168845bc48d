package testenv

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
)

// PooledSessions is the most connections that PgBouncer opens to its server.
const PooledSessions = 4

// Taking sessions in turn moves a client to another one as often as can be.
const pgBouncerSettings = `[databases]
postgres = host=127.0.0.1 port=%d
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = scram-sha-256
auth_file = %s
pool_mode = transaction
default_pool_size = %d
server_round_robin = 1
`

// PgBouncer starts a pooler in transaction mode in front of a PostgreSQL server.
func PgBouncer(t testing.TB, server *Database) *Database {
	t.Helper()
	program := findProgram("pgbouncer", "/usr/sbin")
	if program == "" {
		Missing(t, "PgBouncer", "install the package pgbouncer")
	}
	d := newDatabase(t, server.Driver, server.sqlDriver)
	d.DSN, d.Password = strings.Replace(server.DSN, server.Address(), d.Address(), 1), server.Password
	d.stopSignal, d.killSignal = syscall.SIGINT, syscall.SIGKILL
	users := d.writeFile("users", fmt.Sprintf("%q %q\n", "auditor", d.Password))
	d.command = []string{program, d.writeFile("pgbouncer.ini", fmt.Sprintf(pgBouncerSettings, server.port, d.port, users, PooledSessions))}
	d.Start()
	return d
}
