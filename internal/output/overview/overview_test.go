package overview_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/output/overview"
	"github.com/matchaudit/matchaudit/internal/output/report"
	"github.com/matchaudit/matchaudit/internal/step"
)

var today = time.Date(2026, time.April, 2, 9, 30, 0, 0, time.UTC)

// fixed is a source with one state, and a report for each of its runs.
type fixed struct {
	state overview.State
	asked []string
}

func (f *fixed) State(context.Context) overview.State { return f.state }

func (f *fixed) Report(_ context.Context, runID string) ([]byte, error) {
	f.asked = append(f.asked, runID)
	if runID == "unreadable" {
		return nil, errors.New("s3://bucket?token=secret")
	}
	for _, audit := range f.state.Audits {
		for _, record := range audit.Results {
			if record.RunID == runID {
				var page strings.Builder
				err := report.Write(&page, report.Input{AuditResult: api.AuditResult{RunID: runID, Summary: record.Audit.Summary}})
				return []byte(page.String()), err
			}
		}
	}
	return nil, fs.ErrNotExist
}

// monthsAgo is a run in which the matcher gains so much, within 2 points.
func monthsAgo(name string, months int, gain float64) step.Record {
	at := time.Date(2026, time.April, 1, 6, 0, 0, 0, time.UTC).AddDate(0, -months, 0)
	comparison := harm.Comparison{
		Counted: 4100, Gain: &gain, GainInterval: &harm.Interval{gain - 0.02, gain + 0.02}, MovedShare: new(0.8),
		HarmedShare: new(0.31), HarmedShareInterval: &harm.Interval{0.22, 0.4}, Verdict: harm.Inconclusive,
	}
	if gain > 0.02 {
		comparison.Verdict = harm.Better
	} else if gain < -0.02 {
		comparison.Verdict = harm.Worse
	}
	id := step.NewID(name, at, "1a2b3c4d")
	return step.Record{RunID: id, Name: name, At: at, Audit: &api.AuditResult{RunID: id, Summary: harm.Summary{
		Pools: 52, People: 5200, Evidence: harm.Estimated, Recorded: harm.Recorded{Counted: 4100},
		Policies: map[string]harm.PolicySummary{harm.Matcher: {Comparison: comparison, MonitorInterval: &harm.Interval{gain - 0.03, gain + 0.03}}},
	}}}
}

const hostile = `<img src=x onerror=alert(1)>"><script>alert(1)</script>`

func agency() overview.State {
	monthly := overview.Audit{Name: "monthly", Schedule: "0 6 1 * * Europe/Zurich", Next: today.AddDate(0, 0, 29)}
	// As after a backfill, the latest run is not the last to be stored.
	for months, gain := range []float64{-0.045, -0.03, -0.01, 0.015, 0.03} {
		monthly.Results = append(monthly.Results, monthsAgo("monthly", months, gain))
	}
	latest := monthly.Results[0].Audit
	latest.Alarm = &api.Alarm{Policy: harm.Matcher, MonitorInterval: harm.Interval{-0.075, -0.015}, Fired: true}
	latest.Checks = []api.Check{
		{Status: api.Failed, Message: "Outcomes are missing more often at some locations. Ask those offices for them."},
		{Status: api.Passed, Message: "not shown"},
	}
	latest.Warnings = []string{latest.Checks[0].Message, "Another warning."}
	weekly := overview.Audit{Name: "weekly", Schedule: "every 7d", Paused: true, Results: []step.Record{monthsAgo("weekly", 2, 0.04)}}
	for day := range 7 {
		weekly.Failed = append(weekly.Failed, overview.Attempt{RunID: fmt.Sprint("weekly-", day), At: today.AddDate(0, 0, -7*day), Link: "http://127.0.0.1:8233/w"})
	}
	pilot := overview.Audit{Name: "with-trial", Results: []step.Record{monthsAgo("with-trial", 0, 0), monthsAgo("with-trial", 6, 0)}}
	pilot.Results[0].Audit.Trial = &api.TrialEffect{
		Cases: 2000, Effect: new(0.022), EffectInterval: &harm.Interval{0.001, 0.043}, MonitorInterval: &harm.Interval{-0.01, 0.055},
		Verdict: harm.Better, DetectableEffect: new(0.031),
	}
	pilot.Results[1].Audit.Trial = &api.TrialEffect{Cases: 3, Verdict: harm.Inconclusive}
	empty := step.Record{RunID: "empty-1", At: today, Audit: &api.AuditResult{}}
	return overview.State{Time: today, UI: "http://127.0.0.1:8233", Audits: []overview.Audit{
		weekly, monthly, pilot, {Name: "new", Running: []overview.Attempt{{RunID: "new-1", At: today}}},
		{Name: "quiet", Results: []step.Record{empty}}, {Results: []step.Record{monthsAgo("audit", 1, 0.01)}},
	}}
}

func TestOnlyReportsAreServedFromStorage(t *testing.T) {
	source := &fixed{state: agency()}
	handler, err := overview.Handler(source)
	require.NoError(t, err)
	ask := func(method, path string) *httptest.ResponseRecorder {
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, httptest.NewRequest(method, path, nil))
		assert.Contains(t, answer.Header().Get("Content-Security-Policy"), "default-src 'none'")
		return answer
	}
	for _, path := range []string{
		"/reports/..%2Fsnapshots", "/reports/%2E%2E", "/reports/../results", "/reports/a%5C..%5Cb", "/reports/a/result.json", "/reports/", "/results/people",
	} {
		assert.NotEqual(t, http.StatusOK, ask(http.MethodGet, path).Code, path)
	}
	assert.Empty(t, source.asked)
	assert.Equal(t, http.StatusMethodNotAllowed, ask(http.MethodPost, "/").Code)
	assert.Equal(t, http.StatusNotFound, ask(http.MethodGet, "/reports/pruned").Code)
	unreadable := ask(http.MethodGet, "/reports/unreadable")
	assert.Equal(t, http.StatusBadGateway, unreadable.Code)
	assert.NotContains(t, unreadable.Body.String(), "secret")
	assert.Contains(t, ask(http.MethodGet, "/reports/empty-1").Header().Get("Content-Security-Policy"), "sandbox")
}
