package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/status"
	"github.com/matchaudit/matchaudit/internal/step"
)

type runStatus struct {
	RunID  string `json:"run_id"`
	Status string `json:"status"`
}

func (a *app) runs() *cobra.Command {
	var (
		name, wanted string
		local        bool
	)
	list := &cobra.Command{
		Use: "list", Short: "List runs, the newest first", Args: exactArgs(),
		RunE: a.connected(func(ctx context.Context, s *session.Session, _ []string) error {
			if !slices.Contains([]string{"", session.Running, session.Completed, session.Failed, session.Cancelled}, wanted) {
				return usagef("--status must be running, completed, failed or cancelled")
			}
			entries, err := s.List(ctx)
			if err != nil {
				return err
			}
			return emit(a, slices.DeleteFunc(entries, func(e session.Entry) bool {
				return name != "" && e.Name != name || wanted != "" && e.Status != wanted
			}), status.Runs)
		}),
	}
	list.Flags().StringVar(&name, "name", "", "only the runs of this audit or training")
	list.Flags().StringVar(&wanted, "status", "", "only running, completed, failed or cancelled runs")
	retry := &cobra.Command{
		Use: "retry RUN", Short: "Go on with a failed or cancelled run from its finished steps, and wait for it", Args: exactArgs("RUN"),
		RunE: a.connected(func(ctx context.Context, s *session.Session, args []string) error {
			return a.follow(func(watcher session.Watcher) (step.Record, error) { return s.Retry(ctx, args[0], local, watcher) })
		}),
	}
	addLocal(retry.Flags(), &local)
	return group("runs", "List, show, retry and cancel runs", list, &cobra.Command{
		Use: "show RUN", Short: "Show a run's result, progress or cause of failure", Args: exactArgs("RUN"),
		RunE: a.connected(func(ctx context.Context, s *session.Session, args []string) error {
			detail, err := s.Show(ctx, args[0])
			if err != nil {
				return err
			}
			return emit(a, detail, status.Run)
		}),
	}, retry, &cobra.Command{
		Use: "cancel RUN", Short: "Stop a run, and keep its finished steps", Args: exactArgs("RUN"),
		RunE: a.connected(func(ctx context.Context, s *session.Session, args []string) error {
			if err := s.Cancel(ctx, args[0]); err != nil {
				return err
			}
			// It may have finished first.
			detail, err := s.Show(ctx, args[0])
			if err != nil {
				return err
			}
			return emit(a, runStatus{detail.RunID, detail.Status}, func(r runStatus) string { return "Run " + r.RunID + " is " + r.Status + "." })
		}),
	})
}
