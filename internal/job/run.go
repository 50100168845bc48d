package job

import (
	"errors"
	"time"

	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

// The kinds of run.
const (
	KindAudit      = "audit"
	KindTrain      = "train"
	KindExperiment = "experiment"
)

// Workflow returns the name of the workflow for a kind of run.
func Workflow(kind string) string { return WorkflowPrefix + kind }

// WorkflowPrefix starts every workflow's name.
const WorkflowPrefix = "matchaudit."

// Records is the format of a finished run's record.
var Records = store.Format[Record]{Version: 1}

// ScheduledTime is the search attribute in which Temporal gives a scheduled workflow its nominal time.
const ScheduledTime = "TemporalScheduledStartTime"

// Memo is the key of the workflow memo that holds a run's Identity.
const Memo = "matchaudit"

// Run holds what every kind of run can be told. All of it is optional.
type Run struct {
	// ID names the run's files. A run under the id of an unfinished one keeps its
	// finished steps, and under that of a finished one returns its result. Blank makes a new id.
	ID string `json:"id,omitempty"`
	// Reread makes a resumed run read its source again, and fail if that has changed.
	Reread bool `json:"reread,omitempty"`
	// Name ties together the runs of one recurring audit.
	Name string `json:"name,omitempty"`
	// Configured says that the source is that of Name's entry in temporal.yaml, where `runs retry` looks for corrections.
	Configured bool `json:"configured,omitempty"`
	// At is the time from which a window is counted: by default a schedule's nominal time, or the start.
	At    time.Time `json:"at,omitzero"`
	Retry Retry     `json:"retry,omitzero"`
	// WebhookEnv names the worker's environment variable that holds the URL to tell of a failure or of harm past the limit.
	WebhookEnv string `json:"webhook_env,omitempty"`
}

// Identity is what a retry needs in order to be the same run.
type Identity struct {
	ID   string    `json:"id"`
	Name string    `json:"name,omitempty"`
	At   time.Time `json:"at"`
}

// Retry sets the backoff after a passing fault. A zero takes its default.
type Retry struct {
	// InitialInterval is 1s by default.
	InitialInterval Duration `json:"initial_interval,omitempty" yaml:"initial_interval"`
	// MaximumInterval is 1m by default.
	MaximumInterval Duration `json:"maximum_interval,omitempty" yaml:"maximum_interval"`
	// Backoff multiplies each interval, by 2 by default.
	Backoff float64 `json:"backoff,omitempty" yaml:"backoff"`
	// Attempts limits the tries of one step, to 15 by default.
	Attempts int32 `json:"attempts,omitempty" yaml:"attempts"`
}

// Validate returns what is wrong with the settings.
func (r Retry) Validate() error {
	if r.Attempts < 0 || r.Backoff != 0 && !(r.Backoff >= 1) {
		return errors.New("retry: attempts and backoff must be at least 1")
	}
	return nil
}

// Validate returns what is wrong with the settings.
func (r Run) Validate() error {
	if r.ID != "" {
		if err := keys.CheckName("the run id", r.ID); err != nil {
			return err
		}
	}
	return r.Retry.Validate()
}

// Progress is the answer to the progress query.
type Progress struct {
	// Step says what the run is doing, in a few words.
	Step string `json:"step"`
	// Done and Total count the step's parts. Total is 0 if it has none.
	Done  int `json:"done"`
	Total int `json:"total"`
}

// BeginInput opens a run.
type BeginInput struct {
	RunID string `json:"run_id"`
	// Model is "name" or "name@version". The run keeps the version that it first finds.
	Model  string `json:"model,omitempty"`
	Reread bool   `json:"reread,omitempty"`
}

// BeginResult holds the run's record if it has already finished.
type BeginResult struct {
	Finished *Record `json:"finished,omitempty"`
	Model    *Model  `json:"model,omitempty"`
}

// Record is a finished run, with the result of its kind.
type Record struct {
	RunID      string            `json:"run_id"`
	Kind       string            `json:"kind"`
	Name       string            `json:"name,omitempty"`
	At         time.Time         `json:"at"`
	Finished   time.Time         `json:"finished"`
	Audit      *AuditResult      `json:"audit,omitempty"`
	Training   *TrainResult      `json:"training,omitempty"`
	Experiment *ExperimentResult `json:"experiment,omitempty"`
}

// NotifyInput asks for a webhook to be called.
type NotifyInput struct {
	WebhookEnv string `json:"webhook_env"`
	Event      Event  `json:"event"`
}

// Event is a webhook's body. It holds totals alone.
type Event struct {
	// Event is "harm_limit_exceeded" or "run_failed".
	Event string `json:"event"`
	RunID string `json:"run_id"`
	Name  string `json:"name"`
	// Text says it in a sentence, for chat services.
	Text   string `json:"text"`
	Step   string `json:"step,omitempty"`
	Pools  int    `json:"pools,omitempty"`
	People int    `json:"people,omitempty"`
	*Limit
}

// NewID makes a run's id, which sorts by name and then by time.
func NewID(name string, at time.Time, unique string) string {
	return name + "-" + at.UTC().Format("20060102T150405Z") + "-" + unique
}
