package e2e_test

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
)

const finishedBatches = "work/*/batches/*.tally.json"

func (u *user) has(pattern string, count int) func() bool {
	return func() bool { return len(u.stored(pattern)) >= count }
}

func TestAnInterruptedAuditKeepsItsFinishedBatches(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("history", 120, 20)
	const arguments = "history --batch-pools 1 --group-by sex"
	unbroken := u.audit(arguments)
	want := u.findings(unbroken.RunID)

	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		code, status := -1, "failed"
		if signal == syscall.SIGINT {
			code, status = 1, "cancelled"
		}
		u.start("audit " + arguments).until(u.has(finishedBatches, 5)).signal(signal).exits(code)
		finished, stopped := len(u.stored(finishedBatches)), u.runs()[0]
		assert.Equal(t, status, stopped.Status)
		u.fails(2, "export", stopped.RunID, "pools")

		resumed := u.audit(arguments)
		assert.Equal(t, stopped.RunID, resumed.RunID)
		assert.Equal(t, finished, resumed.ResumedBatches)
		assert.Equal(t, unbroken.Summary, resumed.Summary)
		assert.Equal(t, want, u.findings(resumed.RunID))
		assert.Empty(t, u.stored("work/*"))
	}
}

func TestChangedDataNeverMixWithAKilledRun(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("history", 120, 20)
	u.start("audit history --batch-pools 1").until(u.has(finishedBatches, 5)).kill()
	killed := u.runs()[0].RunID
	u.simulate("history", 10, 20, "--seed", "2")
	result := u.audit("history --batch-pools 1")
	assert.NotEqual(t, killed, result.RunID)
	assert.Equal(t, [2]int{10, 0}, [2]int{result.Pools, result.ResumedBatches})

	// A retry finishes what the run first read, though the file is gone.
	require.NoError(t, os.RemoveAll(u.path("history")))
	assert.Equal(t, 120, decode[api.AuditResult](t, u.run("runs retry --json", killed)).Pools)
}

func TestCommandsShareAHomeAndOutliveItsServer(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("history", 150, 20)
	const line = "audit history --json --batch-pools 1"
	owner := u.start(line).says("Starting run")
	twin, other := u.start(line).says("Starting run"), u.start(line+" --group-by sex").says("Starting run")
	// Whether it has finished or not, the process that started the server goes first.
	owner.kill()
	first, second := decode[api.AuditResult](t, twin.exits(0).stdout.String()), decode[api.AuditResult](t, other.exits(0).stdout.String())
	assert.Equal(t, first.Summary, second.Summary)
	assert.False(t, strings.Contains(owner.stderr.String(), first.RunID), "equal commands at once are two runs")
}
