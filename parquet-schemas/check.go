package parquetschemas

// Check is one check on a run's record. Runs of format 1 have no such table.
type Check struct {
	RunID string `parquet:"run_id"`
	Name  string `parquet:"name"`
	Label string `parquet:"label"`
	// Column is set by a check that is made once for each of several columns.
	Column string `parquet:"column_name,optional"`
	// Status is "passed", "failed" or "not_applicable".
	Status  string `parquet:"status"`
	Message string `parquet:"message,optional"`
	// Statistic is what Measure describes, and Threshold the value at which it counts against the record.
	Measure   string   `parquet:"measure,optional"`
	Statistic *float64 `parquet:"statistic,optional"`
	Threshold *float64 `parquet:"threshold,optional"`
	// Withholds marks a failure that makes every verdict inconclusive. Bias is how far another could move a policy's gain.
	Withholds bool    `parquet:"withholds"`
	Bias      float64 `parquet:"bias"`
}

// Table returns "checks".
func (Check) Table() string { return "checks" }
