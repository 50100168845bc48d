package session

import (
	"context"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/converter"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/workflows"
)

// Activity is what a running run is doing.
type Activity struct {
	api.Progress
	// Rows counts those that the reading of a source has passed so far.
	Rows int `json:"rows,omitempty"`
	// Retrying is the last fault of a step that is being tried again, as attempt number Attempt.
	Retrying string `json:"retrying,omitempty"`
	Attempt  int32  `json:"attempt,omitempty"`
}

func (s *Session) watch(ctx context.Context, workflowID string, interval time.Duration, seen chan<- Activity) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(interval):
		}
		description, err := s.Client.DescribeWorkflowExecution(ctx, workflowID, "")
		if err != nil {
			continue
		}
		select {
		case <-ctx.Done():
		case seen <- s.activityOf(ctx, description):
		}
	}
}

// activityOf joins the workflow's own account with its steps' heartbeats.
func (s *Session) activityOf(ctx context.Context, description *workflowservice.DescribeWorkflowExecutionResponse) Activity {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	var activity Activity
	execution := description.GetWorkflowExecutionInfo().GetExecution()
	answer, err := s.Client.QueryWorkflow(ctx, execution.GetWorkflowId(), execution.GetRunId(), workflows.ProgressQuery)
	if err != nil || answer.Get(&activity.Progress) != nil {
		activity.Step = "waiting for a worker"
	}
	for _, pending := range description.GetPendingActivities() {
		var done int
		_ = converter.GetDefaultDataConverter().FromPayloads(pending.GetHeartbeatDetails(), &done) // Most steps count nothing.
		if pending.GetActivityType().GetName() == string(step.Ingest) {
			activity.Rows = done
		} else if done > activity.Done && done <= activity.Total {
			activity.Done = done
		}
		if failure := pending.GetLastFailure(); failure != nil {
			activity.Retrying, activity.Attempt = failure.GetMessage(), pending.GetAttempt()
		}
	}
	return activity
}
