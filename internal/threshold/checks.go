package threshold

// Checks are the thresholds of the checks on the record, which docs/checks.md explains.
type Checks struct {
	// MaxBias is how far failed checks may move the gain before the harmed share is called unreliable.
	MaxBias float64 `json:"max_bias"`
}

var defaultChecks = Checks{
	MaxBias: 0.01,
}
