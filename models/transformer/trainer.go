package transformer

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

// Trainer fits a model an epoch at a time. On one kind of processor, the same
// settings and examples give the same bits. The number of threads changes
// nothing, unless Width, FeedForward or the locations exceed 128: then it may change the rounding.
// It is not safe for concurrent use.
type Trainer struct {
	architecture architecture
	state        state
	stepper      *stepper
	evaluator    *onnxrt.Session
}

// state is all that training changes.
type state struct {
	epochs, steps int
	// mean and square are AdamW's running averages.
	weights, mean, square []float32
}

func (s state) clone() state {
	s.weights, s.mean, s.square = slices.Clone(s.weights), slices.Clone(s.mean), slices.Clone(s.square)
	return s
}

// vectors returns a stretch of the weights and of the two averages, and shares their storage.
func (s state) vectors(from, to int) []onnxrt.Tensor {
	return []onnxrt.Tensor{vector(s.weights[from:to]...), vector(s.mean[from:to]...), vector(s.square[from:to]...)}
}

// NewTrainer returns a trainer whose untrained model leaves scores as they are.
// The caller must Close it.
func NewTrainer(rt Runtime, locations int, s Settings) (*Trainer, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if locations < 1 || locations > maxLocations {
		return nil, fmt.Errorf("%w: there are %d locations, and must be from 1 to %d", ErrPool, locations, maxLocations)
	}
	a := architecture{s, locations}
	stepper, err := newStepper(rt, a)
	if err != nil {
		return nil, err
	}
	rt.Device = stepper.loop.Device()
	evaluator, err := open(rt, a.lossLoop())
	if err != nil {
		stepper.close()
		return nil, err
	}
	start := state{weights: a.initialWeights(), mean: make([]float32, a.size()), square: make([]float32, a.size())}
	return &Trainer{architecture: a, state: start, stepper: stepper, evaluator: evaluator}, nil
}

// Epoch trains on each example once, in a shuffled order, and returns the mean
// loss of a pool on the way. After an error, cancellation included, the trainer
// is as it was before the call.
func (t *Trainer) Epoch(ctx context.Context, examples []Example) (loss float64, err error) {
	a := t.architecture
	list, err := a.usable(examples)
	if err != nil {
		return 0, err
	}
	random := a.random(t.state.epochs + 1)
	random.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	rate := float32(a.LearningRate * math.Pow(a.RateDecay, float64(t.state.epochs)))

	now, next := t.state.clone(), t.state.clone()
	loss, err = meanLoss(ctx, t.stepper.blocks(a.batches(list)), func(b block) ([]float32, error) {
		losses, err := t.stepper.run(ctx, steps{b, rate, random, now, next})
		next.steps = now.steps + len(b)
		now, next = next, now
		return losses, err
	})
	if err != nil {
		return 0, err
	}
	if !finite(now.weights) || !finite(now.square) {
		return 0, errOverflow
	}
	now.epochs++
	t.state = now
	return loss, nil
}

// Loss returns the model's squared error, summed over a pool and averaged over
// the examples. It uses no dropout and changes nothing.
func (t *Trainer) Loss(ctx context.Context, examples []Example) (float64, error) {
	list, err := t.architecture.usable(examples)
	if err != nil {
		return 0, err
	}
	return meanLoss(ctx, cutBlocks(t.architecture.batches(list), blockSteps, dropout{}), func(b block) ([]float32, error) {
		turns := make([][]onnxrt.Tensor, len(b))
		for i, examples := range b {
			var padded batch
			padded.fill(examples)
			turns[i] = padded.tensors()
		}
		losses := b.newLosses()
		return losses.Data, t.evaluator.RunSequences(ctx, byInput(turns), []onnxrt.Tensor{vector(t.state.weights...)}, []onnxrt.Tensor{losses})
	})
}

// meanLoss averages the batches' losses by pool.
func meanLoss(ctx context.Context, blocks []block, lossesOf func(block) ([]float32, error)) (float64, error) {
	total, pools := 0.0, 0
	for _, b := range blocks {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		losses, err := lossesOf(b)
		if err != nil {
			return 0, err
		}
		if !finite(losses) {
			return 0, errOverflow
		}
		for i, examples := range b {
			total += float64(losses[i]) * float64(len(examples))
			pools += len(examples)
		}
	}
	return total / float64(pools), nil
}

var errOverflow = fmt.Errorf("%w: scale the scores down, or train with a lower learning_rate", ErrDiverged)

func finite(values []float32) bool {
	return !slices.ContainsFunc(values, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) })
}

// Epochs returns the number of epochs done, those of a restored checkpoint included.
func (t *Trainer) Epochs() int { return t.state.epochs }

// Device returns the device taken: "cpu" or "cuda".
func (t *Trainer) Device() string { return t.stepper.loop.Device() }

// TrainingGraph returns the .onnx file of one training step. It holds no weights.
func (t *Trainer) TrainingGraph() []byte { return slices.Clone(t.stepper.file) }

// InferenceModel returns a self-contained .onnx file of the model as it is now.
func (t *Trainer) InferenceModel() ([]byte, error) {
	return t.architecture.inferenceGraph(t.state.weights).Marshal()
}

// Close frees the trainer's sessions. It may be called twice.
func (t *Trainer) Close() {
	t.stepper.close()
	t.evaluator.Close()
}
