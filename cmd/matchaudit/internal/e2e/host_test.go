package e2e_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	sdk "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/matchaudit/matchaudit/worker"
	"github.com/matchaudit/matchaudit/workflows"
)

// Audit is a host's own workflow. Its activity has the name that the SDK gives to a first function literal.
func Audit(ctx workflow.Context) (answer string, err error) {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{ScheduleToCloseTimeout: time.Minute})
	err = workflow.ExecuteActivity(ctx, "func1").Get(ctx, &answer)
	return answer, err
}

func TestAHostKeepsItsOwnWorkflowCalledAudit(t *testing.T) {
	t.Parallel()
	c, u := dial(t, client.Options{HostPort: cluster(t)}), newUser(t)
	u.simulate("history", 4, 10)
	newWorker := func(queue, prefix string) sdk.Worker {
		plugin, err := worker.NewPlugin(worker.Options{Home: t.TempDir(), Prefix: prefix})
		require.NoError(t, err)
		return sdk.New(c, queue, sdk.Options{Plugins: []sdk.Plugin{plugin}})
	}
	execute := func(queue string, function, result any, args ...any) {
		run, err := c.ExecuteWorkflow(t.Context(), client.StartWorkflowOptions{TaskQueue: queue, WorkflowRunTimeout: hangTimeout}, function, args...)
		require.NoError(t, err)
		require.NoError(t, run.Get(t.Context(), result))
	}
	audits := func(queue string, function any) {
		var result workflows.AuditResult
		execute(queue, function, &result, workflows.AuditInput{Source: workflows.Source{Data: u.path("history")}})
		assert.Equal(t, 4, result.Pools)
	}

	for _, name := range []string{"", "billing.audit"} {
		clashing := newWorker("clashing", "")
		clashing.RegisterWorkflowWithOptions(Audit, workflow.RegisterOptions{Name: name})
		assert.ErrorContains(t, clashing.Start(), "Options.Prefix")
	}

	prefixed := newWorker("prefixed", "Harm")
	prefixed.RegisterWorkflow(Audit)
	prefixed.RegisterActivityWithOptions(func(context.Context) (string, error) { return "the host's", nil }, activity.RegisterOptions{Name: "func1"})
	require.NoError(t, prefixed.Start())
	defer prefixed.Stop()
	var answer string
	execute("prefixed", Audit, &answer)
	assert.Equal(t, "the host's", answer)
	audits("prefixed", workflows.AuditName)
	audits("prefixed", "HarmAudit")

	plain := newWorker("plain", "")
	require.NoError(t, plain.Start())
	defer plain.Stop()
	audits("plain", workflows.Audit)
	assert.Panics(t, func() { plain.RegisterWorkflow(Audit) })
}
