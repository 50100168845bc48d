package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/models/calibrated"
)

func (a *attempt) calibrate(ctx context.Context, study step.Study) (step.Done, error) {
	key := study.Work.File(registry.CalibratedFile)
	if finished, err := a.store.Exists(ctx, key); finished || err != nil {
		return step.Done{}, err
	}
	options := calibrated.Options{Features: study.Settings.Features, Seed: study.Settings.Seed}
	model, err := calibrated.Train(ctx, a.part(ctx, study, training), a.part(ctx, study, validation), options)
	if err != nil {
		return step.Done{}, err
	}
	weights, err := model.MarshalBinary()
	if err != nil {
		return step.Done{}, err
	}
	return step.Done{}, a.store.Put(ctx, key, weights)
}
