package e2e_test

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/worker"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/workflows"
)

func stub[Input, Result any](w worker.Worker, name step.Name[Input, Result], answer func(Input) Result) {
	w.RegisterActivityWithOptions(func(_ context.Context, in Input) (Result, error) { return answer(in), nil }, activity.RegisterOptions{Name: string(name)})
}

// The steps are stubs, since only the workflow and the server decide a history's size.
func TestAMillionBatchesOfOnePoolStayWithinTemporalsLimits(t *testing.T) {
	const batches = 1_000_000
	c := dial(t, client.Options{HostPort: cluster(t)})

	var (
		mu    sync.Mutex
		spans []step.Span
	)
	w := worker.New(c, "limits", worker.Options{})
	workflows.Register(w)
	stub(w, step.Begin, func(step.BeginInput) step.BeginResult { return step.BeginResult{} })
	stub(w, step.Ingest, func(step.IngestInput) step.IngestResult {
		return step.IngestResult{HasTruth: true, Snapshot: step.Snapshot{Batches: batches, Pools: batches}}
	})
	stub(w, step.Check, func(step.CheckInput) api.Checked { return api.Checked{} })
	stub(w, step.Solve, func(in step.SolveInput) step.SpanResult {
		mu.Lock()
		defer mu.Unlock()
		spans = append(spans, in.Span)
		return step.SpanResult{}
	})
	stub(w, step.Evaluate, func(step.Audit) api.AuditResult { return api.AuditResult{} })
	stub(w, step.Publish, func(step.PublishInput) step.Done { return step.Done{} })
	stub(w, step.Finish, func(step.Record) step.Done { return step.Done{} })
	require.NoError(t, w.Start())
	defer w.Stop()

	run, err := c.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{TaskQueue: "limits"}, workflows.AuditName, workflows.AuditInput{Source: workflows.Source{Data: "history"}})
	require.NoError(t, err)
	require.NoError(t, run.Get(t.Context(), nil))

	slices.SortFunc(spans, func(a, b step.Span) int { return a.First - b.First })
	next := 0
	for _, span := range slices.Compact(spans) {
		require.Equal(t, next, span.First)
		next = span.End
	}
	assert.Equal(t, batches, next)
	description, err := c.DescribeWorkflowExecution(t.Context(), run.GetID(), "")
	require.NoError(t, err)
	// These are the sizes at which Temporal starts to warn, a fifth of its limits.
	assert.Less(t, description.GetWorkflowExecutionInfo().GetHistoryLength(), int64(10_240))
	assert.Less(t, description.GetWorkflowExecutionInfo().GetHistorySizeBytes(), int64(10<<20))
	answer, err := c.QueryWorkflow(t.Context(), run.GetID(), "", workflows.ProgressQuery)
	require.NoError(t, err)
	var progress json.RawMessage
	require.NoError(t, answer.Get(&progress))
	assert.JSONEq(t, `{"step": "done", "done": 0, "total": 0}`, string(progress))
}
