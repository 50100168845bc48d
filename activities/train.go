package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/training"
	"github.com/matchaudit/matchaudit/internal/version"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/pool"
)

const (
	splitFile   = "split.json"
	repairsFile = "repairs.json"
)

var (
	splits      = store.Format[training.Parts]{Version: 1}
	repairs     = store.Format[[]training.Repair]{Version: 1}
	checkpoints = store.Format[training.Checkpoint]{Version: 1}
	// A finished call of learn has its own file, which a late attempt's checkpoint cannot replace.
	learnings = store.Format[training.Learnt]{Version: 1}
)

func learntKey(study step.Study, epsilon float64, epochs int) string {
	return study.Work.File(fmt.Sprintf("epsilon-%g/after-%d.json", epsilon, epochs))
}

func (a *attempt) runtime(study step.Study) transformer.Runtime {
	runtime := a.config.Runtime()
	runtime.Device = cmp.Or(study.Settings.Device, runtime.Device)
	runtime.Threads = cmp.Or(study.Threads, runtime.Threads)
	return runtime
}

func (a *attempt) split(ctx context.Context, study step.Study) (api.SplitResult, error) {
	parts, result, err := training.Split(snapshot.All(ctx, a.store, study.Snapshot), study.Settings.Seed)
	if err != nil {
		return result, err
	}
	return result, splits.Put(ctx, a.store, study.Work.File(splitFile), parts)
}

func (a *attempt) loadHistory(ctx context.Context, study step.Study) (pool.Sequence, training.Parts, error) {
	parts, err := splits.Get(ctx, a.store, study.Work.File(splitFile))
	return snapshot.All(ctx, a.store, study.Snapshot), parts, err
}

func (a *attempt) calibrate(ctx context.Context, study step.Study) (step.Done, error) {
	key := study.Work.File(training.CalibratedFile)
	if finished, err := a.store.Exists(ctx, key); finished || err != nil {
		return step.Done{}, err
	}
	history, parts, err := a.loadHistory(ctx, study)
	if err != nil {
		return step.Done{}, err
	}
	weights, err := training.Calibrate(ctx, history, parts, study.Settings)
	if err != nil {
		return step.Done{}, err
	}
	return step.Done{}, a.store.Put(ctx, key, weights)
}

func (a *attempt) repair(ctx context.Context, in step.RepairInput) (step.SpanResult, error) {
	key := func(batch int) string { return in.Study.Work.Batch(batch, repairsFile) }
	return a.unfinished(ctx, in.Span, key, func(batch int) error {
		all, err := training.RepairAll(snapshot.Batch(ctx, a.store, in.Study.Snapshot, batch))
		if err != nil {
			return err
		}
		return repairs.Put(ctx, a.store, key(batch), all)
	})
}

func (a *attempt) learn(ctx context.Context, in step.LearnInput) (api.Trial, error) {
	found := in.Epochs
	done, err := learnings.Once(ctx, a.store, learntKey(in.Study, in.Epsilon, in.Epochs), func() (training.Learnt, error) {
		key := in.Study.Work.File(fmt.Sprintf("epsilon-%g/checkpoint.json", in.Epsilon))
		state, err := checkpoints.Get(ctx, a.store, key)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return training.Learnt{}, err
		}
		found = len(state.Curve)
		a.done.Store(int64(found))
		learner, err := a.loadLearner(ctx, in)
		if err != nil {
			return training.Learnt{}, err
		}
		learner.Save = func(state training.Checkpoint) error {
			defer a.done.Store(int64(len(state.Curve)))
			return checkpoints.Put(ctx, a.store, key, state)
		}
		return learner.Learn(ctx, state, in.Epochs)
	})
	done.Trial.Found = found
	return done.Trial, err
}

func (a *attempt) loadLearner(ctx context.Context, in step.LearnInput) (training.Learner, error) {
	learner := training.Learner{Runtime: a.runtime(in.Study), Shape: training.ShapeOf(in.Study.Settings)}
	history, parts, err := a.loadHistory(ctx, in.Study)
	var all []training.Repair
	for batch := 0; err == nil && batch < in.Study.Snapshot.Batches; batch++ {
		var some []training.Repair
		some, err = repairs.Get(ctx, a.store, in.Study.Work.Batch(batch, repairsFile))
		all = append(all, some...)
	}
	if err == nil {
		learner.Examples, err = training.NewExamples(history, parts, all, in.Epsilon)
	}
	if err == nil {
		learner.Models, err = a.loadModels(ctx, in.Study.Work, step.FitResult{Fitted: in.Study.Estimated})
	}
	return learner, err
}

// trained is a model that a study has made.
type trained struct {
	policy.Model
	files map[string][]byte
	curve []training.Loss
}

func (a *attempt) loadTrained(ctx context.Context, study step.Study, kind string, chosen api.Trial) (trained, error) {
	model := trained{files: map[string][]byte{}}
	var err error
	if kind == api.Calibrated {
		model.files[training.CalibratedFile], err = a.store.Get(ctx, study.Work.File(training.CalibratedFile))
	} else {
		var done training.Learnt
		done, err = learnings.Get(ctx, a.store, learntKey(study, chosen.Epsilon, chosen.Epochs))
		model.files = map[string][]byte{training.InferenceFile: done.Best, training.TrainingFile: done.Graph}
		model.curve = done.Curve
	}
	if err == nil {
		model.Model, err = training.Open(a.runtime(study), kind, model.files[training.WeightsFile(kind)])
	}
	return model, err
}

func (a *attempt) register(ctx context.Context, in step.RegisterInput) (api.TrainResult, error) {
	settings := in.Study.Settings
	model, err := a.loadTrained(ctx, in.Study, settings.Policy, in.Chosen)
	if err != nil {
		return api.TrainResult{}, err
	}
	defer model.Close()
	history, parts, historyErr := a.loadHistory(ctx, in.Study)
	models, modelsErr := a.loadModels(ctx, in.Study.Work, step.FitResult{Fitted: in.Study.Estimated})
	if err := cmp.Or(historyErr, modelsErr); err != nil {
		return api.TrainResult{}, err
	}
	held, heldErr := training.JudgeTestPools(history, parts, audit.Judge{Policies: policy.Set{Models: []policy.Model{model.Model}}, Models: models})
	seen, seenErr := training.Fingerprints(history, parts)
	if err := cmp.Or(heldErr, seenErr); err != nil {
		return api.TrainResult{}, err
	}
	card := training.Card{
		Created: time.Now().UTC().Truncate(time.Second), ProgramVersion: version.String(), Settings: settings, Curve: model.curve,
		TrainResult: api.TrainResult{
			RunID: in.RunID, Model: api.Model{Name: settings.Model, Policy: settings.Policy, Locations: in.Data.Locations},
			InputDigest: in.Data.Snapshot.Digest, Split: in.Split, Trials: in.Trials,
			ValidationLoss: in.Chosen.ValidationLoss, Epochs: in.Chosen.Epochs, BestEpoch: in.Chosen.BestEpoch, Epsilon: in.Chosen.Epsilon,
			Device: in.Chosen.Device, ResumedFromEpoch: in.ResumedFromEpoch, Warnings: append([]string{}, in.Data.Warnings...),
		},
	}
	card.Describe(model.Model, held, in.Data.HasBaseline)
	card, err = registry.Add(ctx, a.store, card, model.files, seen)
	card.ResumedFromEpoch = in.ResumedFromEpoch
	return card.TrainResult, err
}
