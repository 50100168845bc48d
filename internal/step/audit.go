package step

import (
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
)

// Audit is an audit whose data are ingested and whose models are ready.
type Audit struct {
	Identity Identity          `json:"identity"`
	Settings api.AuditSettings `json:"settings"`
	Data     IngestResult      `json:"data"`
	Model    *api.Model        `json:"model,omitempty"`
	Fit      FitResult         `json:"fit"`
	// Checked is empty in a run that began before there were checks on the record.
	Checked api.Checked `json:"checked,omitzero"`
	// Earlier says that the models were fitted on other history.
	Earlier bool `json:"earlier,omitempty"`
	// ResumedPeriods counts the periods of the quotas that an earlier attempt had replayed.
	ResumedPeriods int `json:"resumed_periods,omitempty"`
	// Sliding says that the period's start moves from run to run.
	Sliding bool `json:"sliding,omitempty"`
}

// Work returns the audit's work folder.
func (a Audit) Work() keys.Work { return keys.WorkOf(a.Identity.ID) }

// SolveInput asks for every policy's placement and harm in some batches.
type SolveInput struct {
	Audit Audit `json:"audit"`
	Span  Span  `json:"span"`
}

// PublishInput asks for an evaluated audit's tables and report.
type PublishInput struct {
	Audit  Audit           `json:"audit"`
	Result api.AuditResult `json:"result"`
}

// WriteBackInput asks for a published run's tables to be copied to a warehouse.
type WriteBackInput struct {
	RunID       string          `json:"run_id"`
	Destination api.Destination `json:"destination"`
}
