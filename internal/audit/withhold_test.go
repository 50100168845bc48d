package audit_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
)

func TestABiasTakesOnlyTheVerdictsAndAlarmsThatItCouldOverturn(t *testing.T) {
	settings := api.AuditSettings{AlarmIfWorse: true}
	batch, err := audit.Judge{}.Batch(pool.Of(record(t, "feature-after-outcome")...), nil)
	require.NoError(t, err)
	conclude := func(check api.Check) audit.Findings {
		check.Status, check.Label = api.Failed, "The record is sound"
		return audit.Conclude(audit.Frame{Settings: settings, Checked: api.Checked{Checks: []api.Check{check}}}, batch)
	}
	spared := conclude(api.Check{Bias: 0.001})
	matcher := spared.Policies[harm.Matcher]
	require.Equal(t, harm.Worse, matcher.Verdict)
	require.True(t, spared.Alarm.Fired)

	between := conclude(api.Check{Bias: -(matcher.GainInterval[1] + matcher.MonitorInterval[1]) / 2})
	require.Equal(t, harm.Worse, between.Policies[harm.Matcher].Verdict)
	require.False(t, between.Alarm.Fired)
	require.Contains(t, between.Alarm.Withheld, "could move the gain")

	for _, check := range []api.Check{{Bias: -matcher.GainInterval[1]}, {Withholds: true}} {
		found := conclude(check)
		require.Equal(t, harm.Inconclusive, found.Policies[harm.Matcher].Verdict)
		require.False(t, found.Alarm.Fired)
	}
}
