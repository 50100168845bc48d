package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/ingest"
	"github.com/matchaudit/matchaudit/internal/job"
	"github.com/matchaudit/matchaudit/internal/layout"
	"github.com/matchaudit/matchaudit/internal/registry"
	"github.com/matchaudit/matchaudit/internal/snapshot"
)

func (a *attempt) ingest(ctx context.Context, in job.IngestInput) (job.IngestResult, error) {
	return once(ctx, a, job.Ingested, in.Work.Ingested(in.Role), in.Reread,
		func() (job.IngestResult, error) { return a.takeSnapshot(ctx, in) },
		func(r job.IngestResult) string { return r.Snapshot.Key })
}

func (a *attempt) takeSnapshot(ctx context.Context, in job.IngestInput) (job.IngestResult, error) {
	data, err := ingest.Read(ctx, a.config, a.store, ingest.Request{Source: in.Source, Attributes: in.Attributes, AllowEmpty: in.AllowEmpty})
	if err != nil {
		return job.IngestResult{}, err
	}
	defer func() { _ = data.Close() }()
	summary := data.Summary()
	result := job.IngestResult{
		Locations: summary.Locations, HasTruth: summary.HasTruth, HasBaseline: summary.HasBaseline,
		From: in.Source.From, To: in.Source.To, Warnings: summary.Warnings,
	}
	if in.Model != nil && summary.Pools > 0 {
		if err := registry.Suits(*in.Model, summary.Locations); err != nil {
			return result, err
		}
	}
	result.Snapshot, err = snapshot.Write(ctx, a.store, layout.Snapshots, data.Pools(), in.BatchPools)
	return result, err
}
