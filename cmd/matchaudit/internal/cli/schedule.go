package cli

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/schedules"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/status"
)

func managerOf(s *session.Session) schedules.Manager {
	return schedules.Manager{Client: s.Client.ScheduleClient(), Config: s.Config}
}

func (a *app) schedule() *cobra.Command {
	// verb makes a command that does one thing to a named schedule. One that leads to runs needs workers.
	verb := func(use, short, change string, runs bool, act func(schedules.Manager, context.Context, string) error) *cobra.Command {
		return &cobra.Command{
			Use: use, Short: short, Args: exactArgs("NAME"),
			RunE: a.connected(func(ctx context.Context, s *session.Session, args []string) error {
				if err := act(managerOf(s), ctx, args[0]); err != nil {
					return err
				}
				if runs {
					a.warnIfUnserved(ctx, s)
				}
				return emit(a, schedules.Change{Name: args[0], Change: change}, status.Change)
			}),
		}
	}
	var from, to time.Time
	backfill := verb("backfill NAME --from DATE --to DATE", "Start the runs of a past span, each on its own period", "backfill started", true,
		func(m schedules.Manager, ctx context.Context, name string) error {
			if to.Before(from) || from.After(time.Now()) {
				return usagef("--from must be in the past, and not after --to")
			}
			if to.After(time.Now()) {
				to = time.Now()
			}
			return m.Backfill(ctx, name, from, to)
		})
	backfill.Flags().Var(dateFlag(&from), "from", "the first scheduled time to run; a date is its midnight in UTC")
	backfill.Flags().Var(dateFlag(&to), "to", "the last scheduled time to run")
	_, _ = backfill.MarkFlagRequired("from"), backfill.MarkFlagRequired("to") // The flags exist.
	return group("schedule", "Apply and control the schedules of temporal.yaml",
		&cobra.Command{
			Use: "apply", Short: "Create, update and remove schedules to match temporal.yaml", Args: exactArgs(),
			RunE: a.connected(func(ctx context.Context, s *session.Session, _ []string) error {
				changes, err := managerOf(s).Apply(ctx)
				if err != nil {
					return err
				}
				a.warnIfUnserved(ctx, s)
				return emit(a, changes, status.Changes)
			}),
		},
		&cobra.Command{
			Use: "list", Short: "List the schedules and their next runs", Args: exactArgs(),
			RunE: a.connected(func(ctx context.Context, s *session.Session, _ []string) error {
				statuses, err := managerOf(s).List(ctx)
				if err != nil {
					return err
				}
				return emit(a, statuses, status.Schedules)
			}),
		},
		verb("trigger NAME", "Start a run now", "triggered", true, schedules.Manager.Trigger),
		backfill,
		verb("pause NAME", "Start no runs until resumed", "paused", false, schedules.Manager.Pause),
		verb("resume NAME", "Undo a pause", "resumed", true, schedules.Manager.Resume),
		verb("delete NAME", "Remove a schedule, until the next apply; its runs stay", "removed", false, schedules.Manager.Delete),
	)
}

func (a *app) warnIfUnserved(ctx context.Context, s *session.Session) {
	if serving, _ := s.Serving(); s.Server != nil && !serving {
		a.warn("Scheduled runs wait until `matchaudit serve` is running.")
	} else if s.Server == nil && !s.Served(ctx, s.Config.Temporal.TaskQueue) {
		a.warn("Scheduled runs wait until `matchaudit worker` is running.")
	}
}
