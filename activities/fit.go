package activities

import (
	"context"
	"errors"
	"fmt"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/pool"
)

const estimatesFile = "estimates.bin"

var fitted = store.Format[step.FitResult]{Version: 1}

func (a *attempt) fit(ctx context.Context, in step.FitInput) (step.FitResult, error) {
	return fitted.Once(ctx, a.store, in.Work.File("fit.json"), func() (step.FitResult, error) {
		if err := a.checkApart(ctx, in); err != nil {
			return step.FitResult{}, err
		}
		var outcomes int
		counting := func(yield func(*pool.Pool, error) bool) {
			outcomes = 0
			for p, err := range snapshot.All(ctx, a.store, in.Snapshot) {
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
			return step.FitResult{Warnings: []string{"Too few outcomes are known to estimate anything, so the audit gives bounds alone."}}, nil
		} else if err != nil {
			return step.FitResult{}, err
		}
		data, err := models.MarshalBinary()
		if err != nil {
			return step.FitResult{}, err
		}
		return step.FitResult{Fitted: true, Outcomes: outcomes, Warnings: models.Warnings()}, a.store.Put(ctx, in.Work.File(estimatesFile), data)
	})
}

// checkApart refuses models that would judge, without cross-fitting, the outcomes that they learnt from.
func (a *attempt) checkApart(ctx context.Context, in step.FitInput) error {
	if in.Audited == nil {
		return nil
	}
	seen, shared := map[string]bool{}, 0
	for _, pools := range []pool.Sequence{snapshot.All(ctx, a.store, in.Snapshot), snapshot.All(ctx, a.store, *in.Audited)} {
		for p, err := range pools {
			if err != nil {
				return err
			}
			fingerprint := registry.Fingerprint(p)
			if seen[fingerprint] {
				shared++
			}
			seen[fingerprint] = true
		}
	}
	if shared > 0 {
		return final(api.BadInput, fmt.Sprintf(
			"the models must be fitted on other pools than those audited, and %d are in both: end fit_on before the audited period starts", shared))
	}
	return nil
}

// estimator gives a pool's estimates, or nil if no models were fitted.
type estimator func(*pool.Pool) (*harm.Estimates, error)

func (a *attempt) loadEstimator(ctx context.Context, work keys.Work, fitted bool) (estimator, error) {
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
