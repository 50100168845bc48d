package activities

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/version"
	"github.com/matchaudit/matchaudit/models/calibrated"
)

func (a *attempt) register(ctx context.Context, in step.RegisterInput) (api.TrainResult, error) {
	settings := in.Study.Settings
	model, err := a.loadTrained(ctx, in.Study, settings.Policy, in.Chosen)
	if err != nil {
		return api.TrainResult{}, err
	}
	defer model.Close()
	held, err := a.judgeTestPools(ctx, in.Study, policy.Set{Models: []policy.Model{model.Model}})
	if err != nil {
		return api.TrainResult{}, err
	}
	var seen registry.Seen
	for p, err := range a.part(ctx, in.Study, training, validation) {
		if err != nil {
			return api.TrainResult{}, err
		}
		seen = append(seen, registry.Fingerprint(p))
	}
	card := registry.Card{
		Created: time.Now().UTC().Truncate(time.Second), ProgramVersion: version.String(), Settings: settings, Curve: model.curve,
		TrainResult: api.TrainResult{
			RunID: in.RunID, Model: api.Model{Name: settings.Model, Policy: settings.Policy, Locations: in.Data.Locations},
			InputDigest: in.Data.Snapshot.Digest, Split: in.Split, Test: held.summary, Trials: in.Trials,
			ValidationLoss: in.Chosen.ValidationLoss, Epochs: in.Chosen.Epochs, BestEpoch: in.Chosen.BestEpoch, Epsilon: in.Chosen.Epsilon,
			Device: in.Chosen.Device, ResumedFromEpoch: in.ResumedFromEpoch, Warnings: append([]string{}, in.Data.Warnings...),
		},
	}
	if fit, is := model.Scorer.(*calibrated.Model); is {
		card.Calibrated, card.Settings.Transformer = new(fit.Card()), nil
		card.Features, card.ValidationLoss = settings.Features, card.Calibrated.ValidationLoss
		card.Warnings = append(card.Warnings, card.Calibrated.Warnings...)
	} else {
		card.Settings.Transformer = new(shapeOf(settings))
	}
	if in.Data.HasBaseline {
		card.Warnings = append(card.Warnings, "These placements are a deployed matcher's, so the model learns to follow that matcher and not the caseworkers.")
	}
	card.Warnings = append(append(card.Warnings, held.summary.Warnings...), flattery(held.summary)...)
	card.BeatsMatcher, card.Conclusion = conclude(held.pools[settings.Policy], held.pools[harm.Matcher])
	card, err = registry.Add(ctx, a.store, card, model.files, seen)
	card.ResumedFromEpoch = in.ResumedFromEpoch
	return card.TrainResult, err
}

// conclude compares harm pool by pool, by McNemar's test: only pools that one of the two harms tell them apart.
func conclude(model, matcher []harm.PoolResult) (beats bool, words string) {
	var ours, theirs, onlyOne int
	for i := range model {
		if *model[i].Harmed {
			ours++
		}
		if *matcher[i].Harmed {
			theirs++
		}
		if *model[i].Harmed != *matcher[i].Harmed {
			onlyOne++
		}
	}
	counts := fmt.Sprintf("it harms %d of %d test pools, and the matcher %d", ours, len(model), theirs)
	switch {
	case len(model) == 0:
		return false, "The model does not beat the plain matcher on any evidence: no outcome in the test pools is known yet."
	case ours >= theirs:
		return false, "The model does not beat the plain matcher: " + counts + "."
	case float64(theirs-ours-1) < 1.96*math.Sqrt(float64(onlyOne)):
		return false, "The model does not beat the plain matcher beyond chance: " + counts + "."
	}
	return true, "The model beats the plain matcher: " + counts + "."
}
