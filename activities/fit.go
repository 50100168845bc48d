package activities

import (
	"context"
	"errors"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/job"
	"github.com/matchaudit/matchaudit/internal/layout"
	"github.com/matchaudit/matchaudit/internal/store"
	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/pool"
)

const estimatesFile = "estimates.bin"

var fitted = store.Format[job.FitResult]{Version: 1}

func (a *attempt) fit(ctx context.Context, in job.FitInput) (job.FitResult, error) {
	return fitted.Once(ctx, a.store, in.Work.File("fit.json"), func() (job.FitResult, error) {
		var outcomes int
		counting := func(yield func(*pool.Pool, error) bool) {
			outcomes = 0
			for p, err := range in.Snapshot.All(ctx, a.store) {
				for i := 0; err == nil && i < len(p.People); i++ {
					if p.People[i].Counted() {
						outcomes++
					}
				}
				if !yield(p, err) {
					return
				}
			}
		}
		models, err := estimate.Fit(ctx, counting, estimate.Options{Features: in.Features, CrossFit: in.CrossFit})
		if errors.Is(err, estimate.ErrTooFewOutcomes) {
			return job.FitResult{Warnings: []string{"Too few outcomes are known to estimate anything, so the audit gives bounds alone."}}, nil
		} else if err != nil {
			return job.FitResult{}, err
		}
		data, err := models.MarshalBinary()
		if err != nil {
			return job.FitResult{}, err
		}
		return job.FitResult{Fitted: true, Outcomes: outcomes, Warnings: models.Warnings()}, a.store.Put(ctx, in.Work.File(estimatesFile), data)
	})
}

// estimator gives a pool's estimates, or nil if no models were fitted.
type estimator func(*pool.Pool) (*harm.Estimates, error)

func (a *attempt) loadEstimator(ctx context.Context, work layout.Work, fitted bool) (estimator, error) {
	var models estimate.Models
	if fitted {
		data, err := a.store.Get(ctx, work.File(estimatesFile))
		if err != nil {
			return nil, err
		}
		if err := models.UnmarshalBinary(data); err != nil {
			return nil, err
		}
	}
	return func(p *pool.Pool) (estimates *harm.Estimates, err error) {
		if fitted {
			estimates = &harm.Estimates{PoolsDiffer: models.PoolsDiffer()}
			estimates.Outcome, estimates.Placement, err = models.Predict(p)
		}
		return estimates, err
	}, nil
}
