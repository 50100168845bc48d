package workflows

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
)

func TestASmallerMarginMustLeadClearly(t *testing.T) {
	trials := []api.Trial{{Epsilon: 0.01, Gain: 0.0105}, {Epsilon: 0.1, Gain: 0.0101}, {Epsilon: 1, Gain: 0.008}}
	assert.Equal(t, 0.1, choose(trials).Epsilon)
	trials[2].Gain = 0.0098
	assert.Equal(t, 1.0, choose(trials).Epsilon)
}

func trainingOf(settings TrainSettings) TrainInput {
	settings.Model = "safe"
	return TrainInput{Run: someRun, Source: someData, TrainSettings: settings, TrainingTaskQueue: "gpu"}
}

func TestTrainingTriesEachMarginAndGoesOnWithTheBest(t *testing.T) {
	for epochs, want := range map[int]struct{ trial, full int }{0: {3, 50}, 20: {2, 20}, 4: {1, 4}} {
		h := newHarness(t)
		fake(h, step.Learn, func(in step.LearnInput) api.Trial {
			return api.Trial{Epsilon: in.Epsilon, Epochs: in.Epochs, Gain: map[float64]float64{0.01: 0.02}[in.Epsilon]}
		})
		result := succeed[TrainResult](h, TrainName, trainingOf(TrainSettings{Epochs: epochs}))

		assert.Equal(t, "begin ingest check split fit repair learn learn learn learn learn learn register finish", h.steps())
		register := input(h, step.Register)
		assert.Equal(t, []api.Trial{
			{Epsilon: 1e-4, Epochs: want.trial}, {Epsilon: 1e-3, Epochs: want.trial}, {Epsilon: 0.01, Epochs: want.trial, Gain: 0.02},
			{Epsilon: 0.1, Epochs: want.trial}, {Epsilon: 1, Epochs: want.trial},
		}, register.Trials)
		assert.Equal(t, api.Trial{Epsilon: 0.01, Epochs: want.full, Gain: 0.02}, register.Chosen)
		assert.Equal(t, api.Transformer, register.Study.Settings.Policy)
		assert.Equal(t, 16, register.Split.Training)
		assert.Equal(t, "card.json", result.Card)
		assert.Equal(t, &result, input(h, step.Finish).Training)
	}
}

func TestAFailedTrialEndsTraining(t *testing.T) {
	h := newHarness(t)
	h.faults["learn"] = []error{nil, errRefused}
	assert.Equal(t, RefusedError, failure(h, TrainName, trainingOf(TrainSettings{})).Type())
	assert.Equal(t, "begin ingest check split fit repair learn learn notify", h.steps())
	assert.Equal(t, "trying epsilon 0.001", input(h, step.Notify).Event.Step)
}

func TestOnlyEpochsOfAnEarlierAttemptCountAsResumed(t *testing.T) {
	for found, want := range map[int]int{trialEpochs: 0, 17: 17} {
		h := newHarness(t)
		fake(h, step.Learn, func(in step.LearnInput) api.Trial {
			trial := api.Trial{Epsilon: in.Epsilon, Epochs: in.Epochs}
			if in.Epochs == api.DefaultEpochs {
				trial.Found = found
			}
			return trial
		})
		succeed[TrainResult](h, TrainName, trainingOf(TrainSettings{}))
		assert.Equal(t, want, input(h, step.Register).ResumedFromEpoch)
	}
}

func TestOnlyStepsThatNeedONNXRuntimeGoToTheTrainingQueue(t *testing.T) {
	h := newHarness(t)
	succeed[TrainResult](h, TrainName, trainingOf(TrainSettings{Epsilon: 0.1}))
	assert.Equal(t, []string{"learn", "register"}, h.stepsOn("gpu"))

	h = newHarness(t)
	succeed[TrainResult](h, TrainName, trainingOf(TrainSettings{Policy: api.Calibrated}))
	assert.Empty(t, h.stepsOn("gpu"))
}

func TestTrainingNeedsRowsAndOutcomes(t *testing.T) {
	h := newHarness(t)
	answer(h, step.Fit, step.FitResult{})
	in := trainingOf(TrainSettings{})
	in.Source.Window = week
	cause := failure(h, TrainName, in)
	assert.Equal(t, BadInputError, cause.Type())
	assert.Equal(t, "too few outcomes are known to train a model", cause.Message())
	assert.Equal(t, "begin ingest check split fit notify", h.steps())
	assert.False(t, input(h, step.Ingest).AllowEmpty, "an empty period is an error in training")
}
