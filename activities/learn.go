package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/pool"
)

// checkpoint is the state of training at one margin. One file holds it all, so it is never torn.
type checkpoint struct {
	Curve     []registry.Loss `json:"curve"`
	BestEpoch int             `json:"best_epoch"`
	// Best is the inference model after BestEpoch.
	Best []byte `json:"best"`
	// Trainer holds the weights, the optimiser and the shuffle.
	Trainer []byte `json:"trainer,omitempty"`
}

// learnt is a finished call of learn. It has its own file, which a late attempt's checkpoint cannot replace.
type learnt struct {
	checkpoint
	Trial api.Trial `json:"trial"`
	Graph []byte    `json:"graph"`
}

var (
	checkpoints = store.Format[checkpoint]{Version: 1}
	learnings   = store.Format[learnt]{Version: 1}
)

func learntKey(study step.Study, epsilon float64, epochs int) string {
	return study.Work.File(fmt.Sprintf("epsilon-%g/after-%d.json", epsilon, epochs))
}

func (a *attempt) runtime(study step.Study) transformer.Runtime {
	runtime := a.config.Runtime()
	runtime.Device, runtime.Threads = cmp.Or(study.Settings.Device, runtime.Device), cmp.Or(study.Threads, runtime.Threads)
	return runtime
}

func shapeOf(settings api.TrainSettings) transformer.Settings {
	shape := transformer.DefaultSettings()
	if settings.Transformer != nil {
		shape = *settings.Transformer
	}
	shape.Seed = settings.Seed
	return shape
}

func (a *attempt) learn(ctx context.Context, in step.LearnInput) (api.Trial, error) {
	found := in.Epochs
	done, err := learnings.Once(ctx, a.store, learntKey(in.Study, in.Epsilon, in.Epochs), func() (done learnt, err error) {
		done, found, err = a.runEpochs(ctx, in)
		return done, err
	})
	done.Trial.Found = found
	return done.Trial, err
}

// runEpochs trains from the last checkpoint, and also returns how many epochs that held.
func (a *attempt) runEpochs(ctx context.Context, in step.LearnInput) (_ learnt, found int, err error) {
	data, err := a.loadExamples(ctx, in.Study, in.Epsilon)
	if err != nil {
		return learnt{}, 0, err
	}
	trainer, err := transformer.NewTrainer(a.runtime(in.Study), len(data.pools[0].Locations), shapeOf(in.Study.Settings))
	if err != nil {
		return learnt{}, 0, err
	}
	defer trainer.Close()
	key := in.Study.Work.File(fmt.Sprintf("epsilon-%g/checkpoint.json", in.Epsilon))
	state, err := checkpoints.Get(ctx, a.store, key)
	if err == nil {
		err = trainer.Restore(state.Trainer)
	} else if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	for found = len(state.Curve); err == nil && len(state.Curve) < in.Epochs; {
		a.done.Store(int64(len(state.Curve)))
		if err = state.advance(ctx, trainer, data); err == nil {
			err = checkpoints.Put(ctx, a.store, key, state)
		}
	}
	if err != nil {
		return learnt{}, found, err
	}
	state.Trainer = nil
	done := learnt{checkpoint: state, Graph: trainer.TrainingGraph(), Trial: api.Trial{
		Epsilon: in.Epsilon, Epochs: in.Epochs, BestEpoch: state.BestEpoch,
		ValidationLoss: state.Curve[state.BestEpoch-1].Validation, Device: trainer.Device(),
	}}
	return done, found, a.validate(ctx, in.Study, &done, data.pools)
}

func (c *checkpoint) advance(ctx context.Context, trainer *transformer.Trainer, data examples) (err error) {
	var loss registry.Loss
	if loss.Training, err = trainer.Epoch(ctx, data.training); err != nil {
		return err
	}
	if loss.Validation, err = trainer.Loss(ctx, data.validation); err != nil {
		return err
	}
	if c.Curve = append(c.Curve, loss); c.BestEpoch == 0 || loss.Validation < c.Curve[c.BestEpoch-1].Validation {
		c.BestEpoch = len(c.Curve)
		if c.Best, err = trainer.InferenceModel(); err != nil {
			return err
		}
	}
	c.Trainer, err = trainer.Checkpoint()
	return err
}

type examples struct {
	training, validation []transformer.Example
	// pools are the validation pools.
	pools []*pool.Pool
}

func (a *attempt) loadExamples(ctx context.Context, study step.Study, epsilon float64) (data examples, err error) {
	parts, err := splits.Get(ctx, a.store, study.Work.File(splitFile))
	if err != nil {
		return data, err
	}
	for batch := range study.Snapshot.Batches {
		repaired, err := repairs.Get(ctx, a.store, study.Work.Batch(batch, repairsFile))
		if err != nil {
			return data, err
		}
		for p, err := range snapshot.Batch(ctx, a.store, study.Snapshot, batch) {
			if err != nil {
				return data, err
			}
			switch example := transformer.NewExample(p, repaired[0].target(p, epsilon)); parts[0] {
			case training:
				data.training = append(data.training, example)
			case validation:
				data.validation, data.pools = append(data.validation, example), append(data.pools, p)
			}
			parts, repaired = parts[1:], repaired[1:]
		}
	}
	return data, nil
}

// validate fills in the trial's harm and gain, by which margins compare where their losses do not.
func (a *attempt) validate(ctx context.Context, study step.Study, done *learnt, pools []*pool.Pool) error {
	model, err := registry.Decode(a.runtime(study), api.Transformer, done.Best)
	if err != nil {
		return err
	}
	defer model.Close()
	estimate, err := a.loadEstimator(ctx, study.Work, study.Estimated)
	if err != nil {
		return err
	}
	harmed, counted, gain := 0, 0, 0.0
	for _, p := range pools {
		choice, placeErr := model.Place(p)
		estimates, estimateErr := estimate(p)
		if err := errors.Join(placeErr, estimateErr, ctx.Err()); err != nil {
			return err
		}
		chances := p.Truth
		if estimates != nil {
			chances = estimates.Outcome
		}
		effect, err := harm.Counterfactual(p, choice.Placement, chances)
		if err != nil {
			return err
		}
		if counted, gain = counted+effect.Counted, gain+effect.Gain; effect.Harmed() {
			harmed++
		}
	}
	done.Trial.HarmedShare, done.Trial.Gain = float64(harmed)/float64(len(pools)), gain/float64(max(counted, 1))
	return nil
}
