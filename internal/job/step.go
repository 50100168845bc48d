// Package job holds what passes between workflows and activities. All of it
// enters Temporal's history, so none of it is a person's row, id or attribute, or
// a secret, and its names and JSON keys never change.
package job

import (
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
)

// Step is an activity's name, tied to the types of its input and result.
type Step[Input, Result any] string

// Done is the result of a step that only stores files.
type Done struct{}

// The steps of every run.
const (
	Begin  Step[BeginInput, BeginResult]   = "matchaudit.begin"
	Ingest Step[IngestInput, IngestResult] = "matchaudit.ingest"
	Fit    Step[FitInput, FitResult]       = "matchaudit.fit"
	Notify Step[NotifyInput, Done]         = "matchaudit.notify"
	Finish Step[Record, Done]              = "matchaudit.finish"
)

// The steps of an audit.
const (
	Solve     Step[SolveInput, SpanResult] = "matchaudit.solve"
	Evaluate  Step[Audit, AuditResult]     = "matchaudit.evaluate"
	Publish   Step[PublishInput, Done]     = "matchaudit.publish"
	WriteBack Step[WriteBackInput, Done]   = "matchaudit.write-back"
)

// The steps of training and of an experiment.
const (
	Split     Step[Study, SplitResult]                = "matchaudit.split"
	Repair    Step[RepairInput, SpanResult]           = "matchaudit.repair"
	Learn     Step[LearnInput, Trial]                 = "matchaudit.learn"
	Calibrate Step[Study, Done]                       = "matchaudit.calibrate"
	Register  Step[RegisterInput, TrainResult]        = "matchaudit.register"
	Simulate  Step[CellInput, SimulateResult]         = "matchaudit.simulate"
	Judge     Step[JudgeInput, Done]                  = "matchaudit.judge"
	Tabulate  Step[ExperimentInput, ExperimentResult] = "matchaudit.tabulate"
)

// The types of the errors that are not retried.
const (
	// BadInput is a fault in the data or the settings.
	BadInput = "BadInput"
	// Refused is a fault that waits for a person: a wrong password, a full disk.
	Refused = "Refused"
	// SourceChanged ends a resumed run whose finished steps are of other data.
	SourceChanged = "SourceChanged"
)

// Span is the batches from First up to, and not including, End.
type Span struct {
	First int `json:"first"`
	End   int `json:"end"`
}

// SpanResult counts the batches of a span that an earlier attempt had finished.
type SpanResult struct {
	Resumed int `json:"resumed"`
}

// FitInput asks for the outcome and placement models.
type FitInput struct {
	Work     keys.Work    `json:"work"`
	Snapshot snapshot.Ref `json:"snapshot"`
	Features []string     `json:"features,omitempty"`
	CrossFit bool         `json:"cross_fit"`
	// Audited is the snapshot to be judged, where that is another one. The two must share no pool.
	Audited *snapshot.Ref `json:"audited,omitempty"`
}

// FitResult says whether there were outcomes enough to fit them.
type FitResult struct {
	Fitted   bool     `json:"fitted"`
	Outcomes int      `json:"outcomes,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}
