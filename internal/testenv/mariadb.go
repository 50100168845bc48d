package testenv

import (
	"fmt"
	"slices"
	"strconv"
	"syscall"
	"testing"

	_ "github.com/go-sql-driver/mysql" // registers the driver "mysql"
)

const mariaDBSetUp = `CREATE DATABASE IF NOT EXISTS agency CHARACTER SET utf8mb4;
CREATE USER IF NOT EXISTS 'auditor'@'127.0.0.1' IDENTIFIED BY '%s';
GRANT ALL ON *.* TO 'auditor'@'127.0.0.1' WITH GRANT OPTION;
`

// MariaDB starts a MariaDB server. Its time zone is not UTC, so that code
// which assumes UTC fails its tests.
func MariaDB(t testing.TB) *Database {
	t.Helper()
	server, install := findProgram("mariadbd", "/usr/sbin", "/usr/libexec"), findProgram("mariadb-install-db")
	if server == "" || install == "" {
		Missing(t, "MariaDB", "install the package mariadb-server")
	}

	d := newDatabase(t, "mysql", "mysql")
	d.DSN = fmt.Sprintf("auditor:%s@tcp(127.0.0.1:%d)/agency", d.Password, d.port)
	d.stopSignal, d.killSignal = syscall.SIGTERM, syscall.SIGKILL
	options := []string{
		"--no-defaults", "--datadir=" + d.path("data"), "--tmpdir=" + d.folder, "--skip-name-resolve",
		"--innodb-log-file-size=16M", "--innodb-buffer-pool-size=64M", "--innodb-flush-log-at-trx-commit=2",
		"--debug-no-sync",
	}
	d.setUp(slices.Concat([]string{install}, options, []string{"--skip-test-db"})...)
	d.command = slices.Concat([]string{server}, options, []string{
		"--bind-address=127.0.0.1", "--port=" + strconv.Itoa(d.port), "--socket=" + d.path("socket"),
		"--pid-file=" + d.path("pid"), "--default-time-zone=-06:00",
		"--init-file=" + d.writeFile("init.sql", fmt.Sprintf(mariaDBSetUp, d.Password)),
	})
	d.Start()
	return d
}
