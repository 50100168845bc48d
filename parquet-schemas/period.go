package parquetschemas

import "time"

// Period is one policy's replay of one period of the quotas. Only a run with quotas has rows. People count by size.
type Period struct {
	RunID  string `parquet:"run_id"`
	Policy string `parquet:"policy"`
	// Start and End are the period's first and last day.
	Start  time.Time `parquet:"period_start,timestamp(microsecond)"`
	End    time.Time `parquet:"period_end,timestamp(microsecond)"`
	Pools  int64     `parquet:"pools"`
	People int64     `parquet:"people"`
	// UsedBefore counts the places taken before the audit's window, and Expected the people that look-ahead expected.
	UsedBefore int64 `parquet:"used_before"`
	Expected   int64 `parquet:"expected"`
	Placed     int64 `parquet:"placed"`
	// FixedUnplaced counts those whose fixed location had no quota left for their case.
	FixedUnplaced int64   `parquet:"fixed_unplaced"`
	TotalScore    float64 `parquet:"total_score"`
	// BestPlaced and BestScore are those of the best placement in hindsight.
	BestPlaced  int64    `parquet:"best_placed"`
	BestScore   float64  `parquet:"best_score"`
	ShareOfBest *float64 `parquet:"share_of_best,optional"`
	// Harmed is of the whole period, and HarmedShare of its pools.
	Harmed      *bool    `parquet:"harmed,optional"`
	HarmedShare *float64 `parquet:"harmed_share,optional"`
	Gain        *float64 `parquet:"gain,optional"`
	GainLow     *float64 `parquet:"gain_low,optional"`
	GainHigh    *float64 `parquet:"gain_high,optional"`
	Verdict     string   `parquet:"verdict"`
	Reason      string   `parquet:"reason"`
}

// Table returns "periods".
func (Period) Table() string { return "periods" }
