package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/job"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
)

// finish stores the run's record, after which nothing needs its work folder.
func (a *attempt) finish(ctx context.Context, record job.Record) (job.Done, error) {
	if err := job.Records.Put(ctx, a.store, keys.Record(record.RunID), record); err != nil {
		return job.Done{}, err
	}
	return job.Done{}, a.store.RemoveAll(ctx, string(keys.WorkOf(record.RunID)))
}
