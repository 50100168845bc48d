package e2e_test

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/schedules"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/status"
	"github.com/matchaudit/matchaudit/internal/api"
)

var quiet = log.NewStructuredLogger(slog.New(slog.DiscardHandler))

func dial(t *testing.T, options client.Options) client.Client {
	options.Logger = quiet
	c, err := client.Dial(options)
	require.NoError(t, err)
	t.Cleanup(c.Close)
	return c
}

func get(t *testing.T, url string) string {
	response, err := http.Get(url)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode, string(body))
	return string(body)
}

func (u *user) show(runID string) session.Detail {
	return decode[session.Detail](u.t, u.run("runs show --json", runID))
}

func changes(all []schedules.Change) (texts []string) {
	for _, change := range all {
		texts = append(texts, status.Change(change))
	}
	return texts
}

func TestServeRunsSchedulesOnTheirNominalPeriods(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("history", 72, 20)
	const yearly = `
audits:
  yearly: {data: history, schedule: {cron: "0 6 1 7 *", timezone: America/New_York}, window: 365d, outcome_lag: 30d}
`
	u.write("temporal.yaml", yearly+`trainings:
  advice: {data: history, policy: calibrated, schedule: {cron: "0 0 29 2 *"}}
`)
	server, ready := u.service("serve")
	assert.Equal(t, []string{"advice: created", "yearly: created"}, changes(ready.Schedules))
	assert.Len(t, ready.Schedules[1].Next, 3)
	assert.Contains(t, get(t, ready.UI+"/api/v1/namespaces"), `"default"`)
	assert.Contains(t, get(t, ready.UI), "<html")
	assert.Equal(t, "ok\n", get(t, ready.Health))
	assert.Contains(t, u.fails(1, "serve --port 0 --ui-port 0"), "already running")
	c := dial(t, client.Options{HostPort: ready.Address})
	space, err := c.WorkflowService().DescribeNamespace(t.Context(), &workflowservice.DescribeNamespaceRequest{Namespace: "default"})
	require.NoError(t, err)
	assert.Equal(t, 90*24*time.Hour, space.GetConfig().GetWorkflowExecutionRetentionTtl().AsDuration())

	// The history spans 2022 to 2024, so the first of these periods is empty.
	u.run("schedule backfill yearly --from 2021-01-01 --to 2023-12-31")
	u.run("schedule trigger advice")
	server.until(u.has("runs/*.json", 4))
	runs := u.runs()
	require.Len(t, runs, 4)
	assert.Equal(t, "advice@1", u.show(runs[0].RunID).Training.String())
	for i, year := range []int{2023, 2022, 2021} {
		audit := u.show(runs[i+1].RunID).Audit
		assert.Equal(t, time.Date(year, 6, 1, 10, 0, 0, 0, time.UTC), audit.To)
		assert.Equal(t, audit.To.AddDate(-1, 0, 0), audit.From)
		assert.InDelta(t, []int{24, 10, 0}[i], audit.Pools, 1)
		assert.FileExists(t, audit.Report)
	}
	assert.Contains(t, u.start("audit history").exits(0).stderr.String(), "on the running workers")
	assert.Contains(t, get(t, ready.Metrics), `temporal_workflow_completed_total{`)

	foreign, err := c.ScheduleClient().Create(t.Context(), client.ScheduleOptions{
		ID: "matchaudit-theirs", Paused: true, Action: &client.ScheduleWorkflowAction{Workflow: "theirs", TaskQueue: "theirs"},
	})
	require.NoError(t, err)
	u.run("schedule pause yearly")
	u.write("temporal.yaml", yearly)
	assert.Equal(t, []string{"yearly: unchanged", "advice: removed"}, changes(decode[[]schedules.Change](t, u.run("schedule apply --json"))))
	assert.Contains(t, u.fails(1, "schedule delete theirs"), "left alone")
	_, err = foreign.Describe(t.Context())
	assert.NoError(t, err)

	// Schedules and runs outlast the server, and commands work without it.
	server.signal(syscall.SIGTERM).exits(0)
	u.write("temporal.yaml", `audits: {yearly: {data: history, schedule: {every: 7d}}}`)
	assert.Contains(t, u.run("schedule apply"), "updated")
	listed := decode[[]schedules.Status](t, u.run("schedule list --json"))
	require.Len(t, listed, 1)
	assert.Equal(t, "every 7d", listed[0].When)
	assert.True(t, listed[0].Paused)
	u.run("schedule resume yearly")
	assert.NotContains(t, u.run("schedule list"), "paused")
	u.run("schedule delete yearly")
	assert.Equal(t, "No schedules.\n", u.run("schedule list"))
}

func TestARunOutlastsServeAndTemporalsMemory(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("history", 100, 20)
	server, _ := u.service("serve")
	audit := u.start("audit history --json --batch-pools 1").until(u.has(finishedBatches, 3))
	server.kill()
	result := decode[api.AuditResult](t, audit.exits(0).stdout.String())
	assert.Equal(t, 100, result.Pools)

	// A new home has a server that never knew the run.
	u.write("temporal.yaml", "storage: .matchaudit/storage")
	u.env = append(u.env, "MATCHAUDIT_HOME=elsewhere")
	runs := u.runs()
	require.Len(t, runs, 1)
	assert.Equal(t, [2]string{result.RunID, "completed"}, [2]string{runs[0].RunID, runs[0].Status})
	assert.Equal(t, result, *u.show(result.RunID).Audit)
}

func TestARetryKeepsTheNominalTimeOfARunThatNoWorkerOpened(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.env = append(u.env, "TEMPORAL_ADDRESS="+cluster(t))
	u.simulate("history", 72, 10, "--no-truth")
	u.simulate("earlier", 10, 10, "--seed", "2")
	const yearly = `audits: {yearly: {data: history, fit_on: {data: %s}, window: 365d, schedule: {cron: "0 0 1 1 *"}}}`
	u.write("temporal.yaml", fmt.Sprintf(yearly, "typo"))
	u.run("schedule apply")
	u.run("schedule backfill yearly --from 2024-01-01 --to 2024-01-02")
	for deadline := time.Now().Add(hangTimeout); len(u.runs()) == 0; {
		require.True(t, time.Now().Before(deadline))
	}
	waiting := u.runs()[0]
	assert.Equal(t, [2]string{"yearly", "running"}, [2]string{waiting.Name, waiting.Status})
	u.run("runs cancel", waiting.RunID)

	u.write("temporal.yaml", fmt.Sprintf(yearly, "earlier"))
	result := decode[api.AuditResult](t, u.run("runs retry --json", waiting.RunID))
	assert.Equal(t, time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC), result.To)
	assert.Equal(t, 100, result.EarlierOutcomes)
	assert.Len(t, u.runs(), 1)
}
