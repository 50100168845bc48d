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
	// Transactions is false for a registered driver that has none. Its queries then run one by one, and it cannot be published to.
	Transactions *bool `json:"transactions,omitempty" yaml:"transactions,omitempty"`
	// Isolation is the level at which a registered driver reads: snapshot, repeatable_read, serializable,
	// read_committed or default. If it is blank, repeatable read is asked for and a refusal is accepted.
	Isolation string `json:"isolation,omitempty" yaml:"isolation,omitempty"`
	// Publish is false for a database that cannot take results, or should not.
	Publish *bool `json:"publish,omitempty" yaml:"publish,omitempty"`
}

// Warehouse is a database. It is safe for concurrent use.
type Warehouse struct {
	db      *sql.DB
	dialect *dialect
	config  Config
}

// Open checks the configuration and reads the DSN from the environment. It
// does not connect, and all its errors are permanent.
func Open(config Config) (*Warehouse, error) {
	if err := CheckSupport(config); err != nil {
		return nil, err
	}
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
	return &Warehouse{db: db, dialect: dialect, config: config}, nil
}

// builtIn returns nil for any other driver.
func builtIn(driver string) *dialect {
	switch driver {
	case "postgres", "postgresql", "pgx":
		return postgresDialect()
	case "mysql", "mariadb":
		return mysqlDialect()
	case "sqlite":
		return sqliteDialect()
	}
	return nil
}

func dialectOf(config Config) (*dialect, error) {
	if d := builtIn(config.Driver); d != nil {
		return d, nil
	}
	if !slices.Contains(sql.Drivers(), config.Driver) {
		return nil, permanentf("unknown driver %q: use postgres, mysql, mariadb or sqlite, "+
			"or register the driver with database/sql in your worker", config.Driver)
	}
	return standardDialect(config)
}

// Ping logs in, and begins a snapshot as the configuration says that the driver can.
func (w *Warehouse) Ping(ctx context.Context) error {
	snapshot, err := w.Begin(ctx)
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return describe(ctx, "connect", snapshot.conn.PingContext(ctx))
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
