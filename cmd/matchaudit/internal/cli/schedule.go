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
	return group("schedule", "Apply and control the schedules of temporal.yaml",
		&cobra.Command{
			Use: "apply", Short: "Create, update and remove schedules to match temporal.yaml", Args: exactArgs(),
			RunE: a.connected(func(ctx context.Context, s *session.Session, _ []string) error {
				changes, err := managerOf(s).Apply(ctx)
				if err != nil {
					return err
				}
				a.warnOf(changes...)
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
		a.backfill(),
		verb("pause NAME", "Start no runs until resumed", "paused", false, schedules.Manager.Pause),
		verb("resume NAME", "Undo a pause", "resumed", true, schedules.Manager.Resume),
		verb("delete NAME", "Remove a schedule, until the next apply; its runs stay", "removed", false, schedules.Manager.Delete),
	)
}

func (a *app) backfill() *cobra.Command {
	var from, to schedules.Bound
	command := &cobra.Command{
		Use: "backfill NAME --from DATE --to DATE", Short: "Start the runs of a past span, each on its own period", Args: exactArgs("NAME"),
		RunE: a.connected(func(ctx context.Context, s *session.Session, args []string) error {
			done, err := managerOf(s).Backfill(ctx, args[0], from, to)
			if err != nil {
				return err
			}
			a.warnOf(done.Change)
			a.warnIfUnserved(ctx, s)
			return emit(a, done, status.Backfilled)
		}),
	}
	command.Flags().Var(boundFlag(&from), "from", "the first scheduled time to run; a date is its midnight in the schedule's time zone")
	command.Flags().Var(boundFlag(&to), "to", "the last scheduled time to run")
	_, _ = command.MarkFlagRequired("from"), command.MarkFlagRequired("to") // The flags exist.
	return command
}

func boundFlag(target *schedules.Bound) parsedFlag {
	return parsedFlag{"date", func(text string) error {
		target.Date = len(text) == len(time.DateOnly)
		return dateFlag(&target.Time).Set(text)
	}}
}

func (a *app) warnOf(changes ...schedules.Change) {
	for _, change := range changes {
		for _, warning := range change.Warnings {
			a.warn("Schedule " + change.Name + ": " + warning)
		}
	}
}

func (a *app) warnIfUnserved(ctx context.Context, s *session.Session) {
	if serving, _ := s.Serving(); s.Server != nil && !serving {
		a.warn("Scheduled runs wait until `matchaudit serve` is running.")
	} else if s.Server == nil && !s.Served(ctx, s.Config.Temporal.TaskQueue) {
		a.warn("Scheduled runs wait until `matchaudit worker` is running.")
	}
}

// settle lets a command's own server come to rest before the command ends it.
func settle(ctx context.Context, s *session.Session) {
	if serving, _ := s.Serving(); s.Server != nil && !serving {
		managerOf(s).Settle(ctx)
	}
}
