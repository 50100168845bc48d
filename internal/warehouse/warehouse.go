// Package warehouse reads tables from SQL databases and publishes results to
// them. PostgreSQL, MySQL, MariaDB and SQLite are built in, and any other driver
// that is registered with database/sql works too.
//
// No error of this package holds a DSN or a row's value. Drivers quote both, so
// their errors are described and never wrapped.
package warehouse

import (
	"context"
	"database/sql"
	"os"
	"slices"
	"time"
)

// connectTimeout applies where the DSN sets none.
const connectTimeout = 20 * time.Second

// Config is a warehouse in temporal.yaml. It holds no secret.
type Config struct {
	// Driver is postgres, mysql, mariadb, sqlite, or a name registered with database/sql.
	Driver string `json:"driver" yaml:"driver"`
	// DSNEnv names the environment variable that holds the connection string.
	DSNEnv string `json:"dsn_env" yaml:"dsn_env"`
	// Placeholder is how a registered driver writes its first parameter:
	// "?" (the default), "$1", ":1" or "@p1". Built-in drivers ignore it.
	Placeholder string `json:"placeholder,omitempty" yaml:"placeholder,omitempty"`
}

// Warehouse is a database. It is safe for concurrent use.
type Warehouse struct {
	db      *sql.DB
	dialect *dialect
}

// Open checks the configuration and reads the DSN from the environment. It
// does not connect, and all its errors are permanent.
func Open(config Config) (*Warehouse, error) {
	dialect, err := dialectOf(config)
	if err != nil {
		return nil, err
	}
	if !isIdentifier(config.DSNEnv) {
		// It may be a DSN that was put here by mistake, so it is not quoted.
		return nil, permanentf("dsn_env must be the name of an environment variable that holds the DSN")
	}
	dsn := os.Getenv(config.DSNEnv)
	if dsn == "" {
		return nil, permanentf("the environment variable %s is not set", config.DSNEnv)
	}
	db, err := dialect.open(dsn)
	if err != nil {
		return nil, permanentf("%s does not hold a valid DSN for %s%s", config.DSNEnv, config.Driver, dialect.dsnHint)
	}
	// A new connection for each use: none is stale, and no setting or lock outlives its work.
	db.SetMaxIdleConns(0)
	return &Warehouse{db: db, dialect: dialect}, nil
}

func dialectOf(config Config) (*dialect, error) {
	switch config.Driver {
	case "postgres", "postgresql", "pgx":
		return postgresDialect(), nil
	case "mysql", "mariadb":
		return mysqlDialect(), nil
	case "sqlite":
		return sqliteDialect(), nil
	}
	if !slices.Contains(sql.Drivers(), config.Driver) {
		return nil, permanentf("unknown driver %q: use postgres, mysql, mariadb or sqlite, "+
			"or register the driver with database/sql in your worker", config.Driver)
	}
	return standardDialect(config.Driver, config.Placeholder)
}

// Ping connects and logs in.
func (w *Warehouse) Ping(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	conn, err := w.connect(ctx, w.dialect.readSession)
	if err != nil {
		return err
	}
	defer conn.Close()
	return describe(ctx, "connect", conn.PingContext(ctx))
}

// Close releases the warehouse. Close its snapshots first.
func (w *Warehouse) Close() error {
	return describe(context.Background(), "close", w.db.Close())
}

// lifetimeKey finds, in the context of a dial, the context of all the connection's work.
type lifetimeKey struct{}

// connect returns a new connection that has run the session's statements. The
// caller closes it, and then ends ctx.
func (w *Warehouse) connect(ctx context.Context, session []string) (*sql.Conn, error) {
	conn, err := w.db.Conn(context.WithValue(ctx, lifetimeKey{}, ctx))
	if err != nil {
		return nil, describe(ctx, "connect", err)
	}
	for _, statement := range session {
		if _, err := conn.ExecContext(ctx, statement); err != nil {
			_ = conn.Close()
			return nil, describe(ctx, "connect", err)
		}
	}
	return conn, nil
}
