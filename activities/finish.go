package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
)

// finish stores the run's record, after which nothing needs its work folder.
func (a *attempt) finish(ctx context.Context, record step.Record) (step.Done, error) {
	if err := runs.Format.Put(ctx, a.store, keys.Record(record.RunID), record); err != nil {
		return step.Done{}, err
	}
	return step.Done{}, a.store.RemoveAll(ctx, string(keys.WorkOf(record.RunID)))
}
