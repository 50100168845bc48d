// Package board gathers what the page of audits shows, from the configuration, the schedules, Temporal and storage.
package board

import (
	"context"
	"net/url"
	"sync"
	"time"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/schedules"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/output/overview"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
)

// patience is how long each source may take before the page goes without it.
const patience = 15 * time.Second

// Board is an overview.Source.
type Board struct {
	Session   *session.Session
	Schedules schedules.Manager
	// UI is the address of Temporal's UI, or blank.
	UI string

	// finished holds a step.Record for each id. One never changes, so it is fetched once.
	finished sync.Map
}

// audits holds each by its name.
type audits map[string]*overview.Audit

func (all audits) named(name string) *overview.Audit {
	if all[name] == nil {
		all[name] = &overview.Audit{Name: name}
	}
	return all[name]
}

// State returns what can be read now, and says what cannot.
func (b *Board) State(ctx context.Context) overview.State {
	state, all := overview.State{Time: time.Now().UTC(), UI: b.UI}, audits{}
	for name := range b.Session.Config.Audits {
		all.named(name)
	}
	for _, source := range []struct {
		add func(context.Context, audits) error
		gap string
	}{
		{b.addResults, "Storage could not be read in full, so results may be missing. `matchaudit runs list` says why."},
		{b.addSchedules, "Temporal did not list the schedules, so the next runs are unknown. `matchaudit schedule list` says why."},
		{b.addAttempts, "Temporal did not list the runs, so failures may be missing. `matchaudit runs list` says why."},
	} {
		asking, cancel := context.WithTimeout(ctx, patience)
		if err := source.add(asking, all); err != nil {
			state.Gaps = append(state.Gaps, source.gap)
		}
		cancel()
	}
	for _, audit := range all {
		state.Audits = append(state.Audits, *audit)
	}
	return state
}

func (b *Board) addResults(ctx context.Context, all audits) (fault error) {
	add := func(record step.Record) {
		audit := all.named(record.Name)
		audit.Results = append(audit.Results, record)
	}
	unread := func(id string) bool {
		kept, _ := b.finished.Load(id)
		record, known := kept.(step.Record)
		if known {
			add(record)
		}
		return !known
	}
	for record, err := range runs.Audits(ctx, b.Session.Store, unread) {
		if err != nil {
			fault = err
			continue
		}
		if !record.Finished.IsZero() {
			b.finished.Store(record.RunID, record)
		}
		add(record)
	}
	return fault
}

func (b *Board) addSchedules(ctx context.Context, all audits) error {
	statuses, err := b.Schedules.List(ctx)
	for _, status := range statuses {
		if status.Kind != api.KindAudit {
			continue
		}
		audit := all.named(status.Name)
		audit.Schedule, audit.Paused = status.When, status.Paused
		if len(status.Next) > 0 {
			audit.Next = status.Next[0].In(status.Zone)
		}
	}
	return err
}

func (b *Board) addAttempts(ctx context.Context, all audits) error {
	entries, err := b.Session.Attempts(ctx)
	for _, entry := range entries {
		if _, done := b.finished.Load(entry.RunID); done || entry.Kind != api.KindAudit {
			continue
		}
		attempt := overview.Attempt{RunID: entry.RunID, At: entry.At}
		if b.UI != "" {
			workflowID, runID := entry.Execution()
			attempt.Link = b.UI + "/namespaces/" + url.PathEscape(b.Session.Namespace) + "/workflows/" + url.PathEscape(workflowID) + "/" + runID + "/history"
		}
		switch entry.Status {
		case session.Running:
			audit := all.named(entry.GivenName())
			audit.Running = append(audit.Running, attempt)
		case session.Failed:
			audit := all.named(entry.GivenName())
			audit.Failed = append(audit.Failed, attempt)
		}
	}
	return err
}

// Report returns a run's report from storage.
func (b *Board) Report(ctx context.Context, runID string) ([]byte, error) {
	return b.Session.Store.Get(ctx, keys.Report(runID, keys.AuditReport))
}
