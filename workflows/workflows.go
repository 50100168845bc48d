// Package workflows orchestrates audits, training and experiments.
//
// Start one by its name, from a client or as a child, on a task queue whose
// worker has the plugin of package worker:
//
//	var result workflows.AuditResult
//	err := workflow.ExecuteChildWorkflow(ctx, workflows.AuditName, workflows.AuditInput{
//		Source: workflows.Source{Data: "s3://agency/history"},
//	}).Get(ctx, &result)
//
// Workflows pass references and counts. Rows stay in storage.
package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/internal/job"
)

// The workflows' names.
const (
	AuditName      = job.WorkflowPrefix + job.KindAudit
	TrainName      = job.WorkflowPrefix + job.KindTrain
	ExperimentName = job.WorkflowPrefix + job.KindExperiment
	cellName       = job.WorkflowPrefix + "experiment-cell"
)

// ProgressQuery is the query to which every workflow answers with a Progress.
const ProgressQuery = "progress"

// The types of the application errors that end a run at once.
const (
	// BadInputError is a fault in the data or the settings.
	BadInputError = job.BadInput
	// RefusedError is a fault that waits for a person, such as a wrong password or a full disk.
	RefusedError = job.Refused
)

type (
	// AuditInput starts an audit: a Run, a Source and AuditSettings.
	AuditInput = job.AuditInput
	// AuditSettings are the keys of an audit in temporal.yaml.
	AuditSettings = job.AuditSettings
	// AuditResult is what `audit --json` prints.
	AuditResult = job.AuditResult
	// TrainInput starts training: a Run, a Source and TrainSettings.
	TrainInput = job.TrainInput
	// TrainSettings are the keys of a training in temporal.yaml.
	TrainSettings = job.TrainSettings
	// TrainResult is what `train --json` prints.
	TrainResult = job.TrainResult
	// ExperimentInput starts a sweep. Its zero value is the published one.
	ExperimentInput = job.ExperimentInput
	// ExperimentResult is what `experiment --json` prints.
	ExperimentResult = job.ExperimentResult
	// Run holds a run's id, name, time, backoff and webhook, all optional.
	Run = job.Run
	// Retry sets the backoff after a passing fault.
	Retry = job.Retry
	// Source says where history is, and which period of it to read.
	Source = job.Source
	// Table is a file, or a warehouse and a query.
	Table = job.Table
	// Dialect settles what input files leave open.
	Dialect = dialect.Dialect
	// Destination names a warehouse for the result tables.
	Destination = job.Destination
	// Duration is a time.Duration that is written as in "365d".
	Duration = job.Duration
	// Progress says which step a run is at.
	Progress = job.Progress
)

// Registry is a worker or a replayer.
type Registry interface {
	RegisterWorkflowWithOptions(workflowFunc any, options workflow.RegisterOptions)
}

// Register adds every workflow under its name. The plugin calls it.
func Register(r Registry) {
	r.RegisterWorkflowWithOptions(Audit, workflow.RegisterOptions{Name: AuditName})
	r.RegisterWorkflowWithOptions(Train, workflow.RegisterOptions{Name: TrainName})
	r.RegisterWorkflowWithOptions(Experiment, workflow.RegisterOptions{Name: ExperimentName})
	r.RegisterWorkflowWithOptions(cell, workflow.RegisterOptions{Name: cellName})
}
