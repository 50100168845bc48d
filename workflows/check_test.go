package workflows

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/workflow"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
)

var wageLeftOut = api.Checked{LeftOut: []string{"wage"}, Checks: []api.Check{{Name: "feature_after_outcome", Status: api.Failed}}}

func TestAnAuditFitsOnlyWhatTheChecksAllow(t *testing.T) {
	h := newHarness(t)
	answer(h, step.Check, wageLeftOut)
	succeed[AuditResult](h, AuditName, AuditInput{Source: someData, AuditSettings: AuditSettings{Features: []string{"age", "wage"}}})
	require.Equal(t, []string{"age"}, input(h, step.Fit).Features)
	require.Equal(t, wageLeftOut, input(h, step.Evaluate).Checked)
	require.Equal(t, api.Checked{LeftOut: []string{"wage"}}, input(h, step.Solve).Audit.Checked)
}

func TestTrainingLearnsOnlyWhatTheChecksAllow(t *testing.T) {
	h := newHarness(t)
	answer(h, step.Check, wageLeftOut)
	settings := TrainSettings{Model: "m", Policy: api.Calibrated, Features: []string{"age", "wage"}}
	succeed[TrainResult](h, TrainName, TrainInput{Source: someData, TrainSettings: settings})
	require.Equal(t, []string{"age"}, input(h, step.Fit).Features)
	require.Equal(t, []string{"age"}, input(h, step.Calibrate).Settings.Features)
	require.Equal(t, wageLeftOut, input(h, step.Register).Checked)
}

func TestARunFromBeforeTheChecksKeepsItsSteps(t *testing.T) {
	h := newHarness(t)
	h.OnGetVersion(checksChange, workflow.DefaultVersion, 1).Return(workflow.DefaultVersion)
	succeed[AuditResult](h, AuditName, AuditInput{Source: someData})
	require.NotContains(t, h.steps(), "check")
}

func TestThePoolsThatTheScoresHaveSeenAreNotRead(t *testing.T) {
	until := startTime.AddDate(0, -1, 0)
	for name, c := range map[string]struct {
		source Source
		from   time.Time
	}{
		"no period":        {someData, until},
		"a longer window":  {Source{Data: "history", Window: api.Duration(90 * 24 * time.Hour)}, until},
		"a shorter window": {Source{Data: "history", Window: api.Duration(24 * time.Hour)}, startTime.AddDate(0, 0, -1)},
	} {
		h := newHarness(t)
		succeed[AuditResult](h, AuditName, AuditInput{Source: c.source, AuditSettings: AuditSettings{ScoresFittedUntil: until}})
		require.Equal(t, c.from, input(h, step.Ingest).Source.From, name)
	}
	cause := failure(newHarness(t), AuditName, AuditInput{Source: Source{Data: "history", To: until}, AuditSettings: AuditSettings{ScoresFittedUntil: until}})
	require.Equal(t, BadInputError, cause.Type())
	require.Contains(t, cause.Message(), "leaves no pool")
}
