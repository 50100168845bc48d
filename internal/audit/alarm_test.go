package audit_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
)

func misleading(pools []*pool.Pool) []*pool.Pool {
	for _, p := range pools {
		for at, chance := range p.Truth.Data {
			p.Scores.Data[at] = 1 - chance
		}
	}
	return pools
}

func TestTheAlarmWaitsForEvidenceThatSurvivesRepetition(t *testing.T) {
	settings := api.AuditSettings{AlarmIfWorse: true}
	require.False(t, run(t, settings, simulated(t, 60, 1)).Alarm.Fired)

	pools := misleading(simulated(t, 60, 1))
	first := 2
	for run(t, settings, pools[:first]).Policies[harm.Matcher].Verdict != harm.Worse {
		first++
	}
	require.False(t, run(t, settings, pools[:first]).Alarm.Fired, "the first ordinary verdict is not enough")
	alarm := run(t, settings, pools).Alarm
	require.True(t, alarm.Fired)
	require.Contains(t, alarm.String(), `"matcher" is worse`)
}

func TestASlidingWindowHasNoMonitorInterval(t *testing.T) {
	batch, err := audit.Judge{}.Batch(pool.Of(simulated(t, 5, 1)...), nil)
	require.NoError(t, err)
	require.NotNil(t, audit.Conclude(audit.Frame{}, batch).Policies[harm.Matcher].MonitorInterval)
	require.Nil(t, audit.Conclude(audit.Frame{Sliding: true}, batch).Policies[harm.Matcher].MonitorInterval)

	in := api.AuditInput{Source: api.Source{Data: "history", Window: 1}, AuditSettings: api.AuditSettings{AlarmIfWorse: true}}
	require.ErrorContains(t, in.Validate(), "needs a fixed start")
}

func TestALimitSaysWhenItsFigureIsUnreliable(t *testing.T) {
	pools := simulated(t, 60, 2)
	share := *run(t, api.AuditSettings{}, pools).Policies[harm.Matcher].HarmedShare
	near := run(t, api.AuditSettings{MaxHarmedShare: new(share - 0.01)}, pools).Limit
	require.True(t, near.Exceeded)
	require.Contains(t, near.String(), "unreliable: its 95% interval includes the limit")
	require.Empty(t, run(t, api.AuditSettings{MaxHarmedShare: new(0.01)}, pools).Limit.Unreliable)
}
