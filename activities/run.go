package activities

import (
	"context"
	"errors"
	"io/fs"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/input"
	"github.com/matchaudit/matchaudit/internal/input/dataset"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/runs"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

var chosenModel = store.Format[api.Model]{Version: 1}

func (a *attempt) begin(ctx context.Context, in step.BeginInput) (step.BeginResult, error) {
	work := keys.WorkOf(in.RunID)
	record, err := runs.Format.Get(ctx, a.store, keys.Record(in.RunID))
	switch {
	case err == nil:
		return step.BeginResult{Finished: &record}, a.store.RemoveAll(ctx, string(work))
	case !errors.Is(err, fs.ErrNotExist):
		return step.BeginResult{}, err
	case in.Model == "":
		return step.BeginResult{}, nil
	}
	model, err := once(ctx, a, chosenModel, work.File("model.json"), in.Reread, func() (api.Model, error) {
		card, err := registry.Find(ctx, a.store, in.Model)
		return card.Model, err
	}, api.Model.String)
	return step.BeginResult{Model: &model}, err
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
		err = final(step.SourceChanged, "the data or the model changed after the run began")
	}
	return first, err
}

func (a *attempt) ingest(ctx context.Context, in step.IngestInput) (step.IngestResult, error) {
	return once(ctx, a, snapshot.Ingested, in.Work.Ingested(in.Role), in.Reread,
		func() (step.IngestResult, error) { return a.takeSnapshot(ctx, in) },
		func(r step.IngestResult) string { return r.Snapshot.Key })
}

func (a *attempt) takeSnapshot(ctx context.Context, in step.IngestInput) (step.IngestResult, error) {
	var summary dataset.Summary
	ref, err := snapshot.Stream(ctx, a.store, keys.Snapshots, in.BatchPools, func(add func(*pool.Pool) error) error {
		data, err := input.Read(ctx, a.config, a.store, input.Request{Source: in.Source, Attributes: in.Attributes, AllowEmpty: in.AllowEmpty, Checked: add})
		if err != nil {
			return err
		}
		defer func() { _ = data.Close() }()
		summary = data.Summary()
		if in.Model != nil && summary.Pools > 0 {
			return registry.Suits(*in.Model, summary.Locations)
		}
		return nil
	})
	return step.IngestResult{
		Snapshot: ref, Locations: summary.Locations, HasTruth: summary.HasTruth, HasBaseline: summary.HasBaseline,
		From: in.Source.From, To: in.Source.To, Warnings: summary.Warnings,
	}, err
}

// finish stores the run's record, after which nothing needs its work folder.
func (a *attempt) finish(ctx context.Context, record step.Record) (step.Done, error) {
	if err := runs.Format.Put(ctx, a.store, keys.Record(record.RunID), record); err != nil {
		return step.Done{}, err
	}
	return step.Done{}, a.store.RemoveAll(ctx, string(keys.WorkOf(record.RunID)))
}
