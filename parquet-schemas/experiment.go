package parquetschemas

// Experiment is one policy on the test pools of one simulated history, judged by the true probabilities.
type Experiment struct {
	RunID       string  `parquet:"run_id,dict" json:"-"`
	Noise       float64 `parquet:"noise" json:"noise"`
	Bias        float64 `parquet:"bias" json:"bias"`
	Seed        int64   `parquet:"seed" json:"seed"`
	Policy      string  `parquet:"policy,dict" json:"policy"`
	TestPools   int64   `parquet:"test_pools" json:"test_pools"`
	HarmedShare float64 `parquet:"harmed_share" json:"harmed_share"`
	// Utility is the policy's counterfactual one, and RecordedUtility the one that the default policy realised.
	Utility         float64 `parquet:"utility" json:"utility"`
	RecordedUtility float64 `parquet:"recorded_utility" json:"recorded_utility"`
	// Epsilon is the margin that the transformer was trained at.
	Epsilon *float64 `parquet:"epsilon,optional" json:"epsilon,omitempty"`
	// The figures of Lee, Corvelo Benz, Thejaswi and Gomez-Rodriguez (2024), where they give one.
	PublishedHarmedShare     *float64 `parquet:"published_harmed_share,optional" json:"published_harmed_share"`
	PublishedUtility         *float64 `parquet:"published_utility,optional" json:"published_utility"`
	PublishedRecordedUtility *float64 `parquet:"published_recorded_utility,optional" json:"published_recorded_utility"`
}

// Table returns "experiment".
func (Experiment) Table() string { return "experiment" }
