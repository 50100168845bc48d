package activities

import (
	"context"
	"errors"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
)

// heldOut is how policies do on a study's test pools.
type heldOut struct {
	summary harm.Summary
	// pools has each policy's results, in the same order of pools, for those in which someone is counted.
	pools map[string][]harm.PoolResult
}

func (a *attempt) judgeTestPools(ctx context.Context, study step.Study, policies policy.Set) (heldOut, error) {
	estimate, err := a.loadEstimator(ctx, study.Work, study.Estimated)
	if err != nil {
		return heldOut{}, err
	}
	tally, pools := &harm.Tally{}, map[string][]harm.PoolResult{}
	for p, err := range a.part(ctx, study, test) {
		if err != nil {
			return heldOut{}, err
		}
		choices, placeErr := policies.Place(p)
		estimates, estimateErr := estimate(p)
		if err := errors.Join(placeErr, estimateErr); err != nil {
			return heldOut{}, err
		}
		judged, err := tally.Add(p, policy.Policies(choices), estimates)
		if err != nil {
			return heldOut{}, err
		}
		for _, result := range judged {
			if result.Harmed != nil {
				pools[result.Policy] = append(pools[result.Policy], result)
			}
		}
	}
	return heldOut{tally.Summary(), pools}, nil
}

// trained is a model that a study has made.
type trained struct {
	registry.Loaded
	files map[string][]byte
	curve []registry.Loss
}

func (a *attempt) loadTrained(ctx context.Context, study step.Study, policyName string, chosen api.Trial) (model trained, err error) {
	if policyName == api.Calibrated {
		weights, err := a.store.Get(ctx, study.Work.File(registry.CalibratedFile))
		if err != nil {
			return model, err
		}
		model.files = map[string][]byte{registry.CalibratedFile: weights}
	} else {
		done, err := learnings.Get(ctx, a.store, learntKey(study, chosen.Epsilon, chosen.Epochs))
		if err != nil {
			return model, err
		}
		model.files, model.curve = map[string][]byte{registry.InferenceFile: done.Best, registry.TrainingFile: done.Graph}, done.Curve
	}
	model.Loaded, err = registry.Decode(a.runtime(study), policyName, model.files[registry.WeightsFile(policyName)])
	return model, err
}
