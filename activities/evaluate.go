package activities

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/store"
)

const (
	detailsFile = "details.json"
	reportFile  = "report.html"
	// readAhead hides a bucket's latency.
	readAhead = 16
)

var auditDetails = store.Format[harm.Details]{Version: 1}

func (a *attempt) evaluate(ctx context.Context, audit step.Audit) (api.AuditResult, error) {
	tally, noted, err := a.mergeBatches(ctx, audit)
	if err != nil {
		return api.AuditResult{}, err
	}
	id, data := audit.Identity.ID, audit.Data
	result := api.AuditResult{
		RunID: id, Summary: tally.Summary(), Report: a.store.Locate(keys.Report(id, reportFile)), Tables: a.store.Locate(keys.Results),
		InputDigest: data.Snapshot.Digest, From: data.From, To: data.To, Batches: data.Snapshot.Batches,
	}
	if audit.Model != nil {
		result.Model = audit.Model.String()
	}
	result.Warnings = append([]string{}, slices.Concat(data.Warnings, audit.Fit.Warnings, result.Warnings, flattery(result.Summary), noted.warnings(result.Pools))...)
	if limit := audit.Settings.MaxHarmedShare; limit != nil && result.Pools > 0 {
		applyLimit(&result, *limit)
	}
	return result, auditDetails.Put(ctx, a.store, audit.Work().File(detailsFile), tally.Details())
}

// mergeBatches adds the batches in their order, so that the sums round the same way every time.
func (a *attempt) mergeBatches(ctx context.Context, audit step.Audit) (*harm.Tally, caveats, error) {
	total, noted := &harm.Tally{}, caveats{}
	for first := 0; first < audit.Data.Snapshot.Batches; first += readAhead {
		parts := make([]batchTally, min(readAhead, audit.Data.Snapshot.Batches-first))
		var reads errgroup.Group
		for i := range parts {
			reads.Go(func() (err error) {
				parts[i], err = batchTallies.Get(ctx, a.store, audit.Work().Batch(first+i, tallyFile))
				return err
			})
		}
		if err := reads.Wait(); err != nil {
			return nil, noted, err
		}
		for _, part := range parts {
			var tally harm.Tally
			if err := tally.UnmarshalBinary(part.Tally); err != nil {
				return nil, noted, err
			}
			if err := total.Merge(&tally); err != nil {
				return nil, noted, err
			}
			noted.add(part.Caveats)
		}
	}
	return total, noted, ctx.Err()
}

// applyLimit judges the policy that is in use or on trial: the deployed one, else the model's, else the matcher.
func applyLimit(result *api.AuditResult, most float64) {
	for _, name := range []string{harm.Deployed, harm.Advised, harm.Calibrated, harm.Transformer, harm.Matcher} {
		audited, present := result.Policies[name]
		if !present {
			continue
		}
		if share := audited.HarmedShare; share != nil {
			result.Limit = &api.Limit{Policy: name, HarmedShare: *share, MaxHarmedShare: most, Exceeded: *share > most}
		} else if bounds := audited.HarmedBounds; bounds != nil && bounds[0] > most {
			result.Limit = &api.Limit{Policy: name, HarmedShare: bounds[0], AtLeast: true, MaxHarmedShare: most, Exceeded: true}
		} else {
			result.Warnings = append(result.Warnings, "The harmed share cannot be known from these data, so max_harmed_share was not checked.")
		}
		return
	}
}
