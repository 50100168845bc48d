package schedules_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/embedded"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/schedules"
	"github.com/matchaudit/matchaudit/internal/config"
)

func TestApplyFollowsTheFileAndLeavesOtherSchedulesAlone(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	server, err := embedded.Join(ctx, embedded.Options{Dir: dir, Namespace: "default"})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, server.Close()) })
	connection, err := client.DialContext(ctx, client.Options{
		HostPort: server.Address(), ConnectionOptions: client.ConnectionOptions{GetSystemInfoTimeout: time.Minute},
	})
	require.NoError(t, err)
	t.Cleanup(connection.Close)

	m := schedules.Manager{Client: connection.ScheduleClient()}
	apply := func(audits string) ([]schedules.Change, error) {
		file := filepath.Join(dir, "temporal.yaml")
		require.NoError(t, os.WriteFile(file, []byte("audits: {"+audits+"}"), 0o600))
		c, err := config.Load(file, dir)
		require.NoError(t, err)
		m.Config = c
		return m.Apply(ctx)
	}
	changes := func(audits, want string) {
		t.Helper()
		got, err := apply(audits)
		require.NoError(t, err)
		require.Len(t, got, 1)
		require.Equal(t, [2]string{"yearly", want}, [2]string{got[0].Name, got[0].Change})
	}
	const yearly = "schedule: {cron: 0 6 1 1 *}"
	_, err = m.Client.Create(ctx, client.ScheduleOptions{
		ID: "matchaudit-theirs", Action: &client.ScheduleWorkflowAction{Workflow: "theirs", TaskQueue: "theirs"},
	})
	require.NoError(t, err)

	changes("unscheduled: {data: a.csv}, yearly: {data: a.csv, "+yearly+"}", "created")
	// A server that ended now, in the middle of the scheduler's first task, would hold up the next command.
	scheduler, err := connection.DescribeWorkflowExecution(ctx, "temporal-sys-scheduler:matchaudit-yearly", "")
	require.NoError(t, err)
	assert.Nil(t, scheduler.GetPendingWorkflowTask())
	changes("yearly: {data: a.csv, "+yearly+"}", "unchanged")
	require.NoError(t, m.Pause(ctx, "yearly"))
	changes("yearly: {data: b.csv, "+yearly+"}", "updated")
	statuses, err := m.List(ctx)
	require.NoError(t, err)
	require.Len(t, statuses, 1)
	assert.Equal(t, "0 6 1 1 * UTC", statuses[0].When)
	assert.True(t, statuses[0].Paused)

	changes("", "removed")
	assert.ErrorIs(t, m.Pause(ctx, "unscheduled"), schedules.ErrUnknown)
	_, err = apply("theirs: {data: a.csv, " + yearly + "}")
	assert.ErrorIs(t, err, schedules.ErrForeign)
}
