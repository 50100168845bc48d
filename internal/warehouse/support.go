package warehouse

import "database/sql"

var isolationLevels = map[string]sql.IsolationLevel{
	"snapshot": sql.LevelSnapshot, "repeatable_read": sql.LevelRepeatableRead, "serializable": sql.LevelSerializable,
	"read_committed": sql.LevelReadCommitted, "default": sql.LevelDefault,
}

var errNoSnapshot = permanent("the driver refuses the transaction: give the warehouse an `isolation` " +
	"that it supports, or `transactions: false` if it has none")

func denied(statement *bool) bool { return statement != nil && !*statement }

// CheckSupport returns what is wrong with a warehouse's statement of what it supports.
func CheckSupport(config Config) error {
	_, known := isolationLevels[config.Isolation]
	switch {
	case builtIn(config.Driver) != nil && (config.Isolation != "" || denied(config.Transactions)):
		return permanentf("`isolation` and `transactions` are for registered drivers, and %s is built in", config.Driver)
	case config.Isolation != "" && !known:
		return permanentf("unknown isolation %q: use snapshot, repeatable_read, serializable, read_committed or default", config.Isolation)
	case denied(config.Transactions) && (config.Isolation != "" || config.Publish != nil && *config.Publish):
		return permanentf("`isolation` and `publish` need transactions")
	}
	return nil
}

// CheckPublish returns why a warehouse, by its own statement, cannot take results.
func CheckPublish(config Config) error {
	const remedy = "publish to another, or load the Parquet tables"
	switch {
	case denied(config.Publish):
		return permanentf("it has `publish: false`: %s", remedy)
	case denied(config.Transactions):
		return permanentf("it has no transactions, so readers could see half of a run: %s", remedy)
	}
	return nil
}

// snapshotOptions are a registered driver's. A level that is stated is never given up for a weaker one.
func snapshotOptions(config Config) []sql.TxOptions {
	if denied(config.Transactions) {
		return nil
	}
	levels := []sql.IsolationLevel{sql.LevelRepeatableRead, sql.LevelDefault}
	if level, stated := isolationLevels[config.Isolation]; stated {
		levels = []sql.IsolationLevel{level}
	}
	var options []sql.TxOptions
	for _, level := range levels {
		options = append(options, sql.TxOptions{Isolation: level, ReadOnly: true}, sql.TxOptions{Isolation: level})
	}
	return options
}
