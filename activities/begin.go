package activities

import (
	"context"
	"errors"
	"io/fs"

	"github.com/matchaudit/matchaudit/internal/job"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

var chosenModel = store.Format[job.Model]{Version: 1}

func (a *attempt) begin(ctx context.Context, in job.BeginInput) (job.BeginResult, error) {
	work := keys.WorkOf(in.RunID)
	record, err := job.Records.Get(ctx, a.store, keys.Record(in.RunID))
	switch {
	case err == nil:
		return job.BeginResult{Finished: &record}, a.store.RemoveAll(ctx, string(work))
	case !errors.Is(err, fs.ErrNotExist):
		return job.BeginResult{}, err
	case in.Model == "":
		return job.BeginResult{}, nil
	}
	model, err := once(ctx, a, chosenModel, work.File("model.json"), in.Reread, func() (job.Model, error) {
		card, err := registry.Find(ctx, a.store, in.Model)
		return card.Model, err
	}, job.Model.String)
	return job.BeginResult{Model: &model}, err
}

// once keeps a run's first reading of something that may change. With reread it
// reads again, and ends the run if the two differ in their identity.
func once[T any](ctx context.Context, a *attempt, format store.Format[T], key string, reread bool, read func() (T, error), identity func(T) string) (T, error) {
	if !reread {
		return format.Once(ctx, a.store, key, read)
	}
	now, err := read()
	if err != nil {
		return now, err
	}
	first, err := format.Claim(ctx, a.store, key, now)
	if err == nil && identity(first) != identity(now) {
		err = final(job.SourceChanged, "the data or the model changed after the run began")
	}
	return first, err
}
