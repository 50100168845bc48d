package transformer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

// firstStep runs the training graph from a fresh optimiser, always with the same dropout.
func firstStep(t *testing.T, trainer *Trainer, examples ...*Example) (loss float64, gradient []float32) {
	t.Helper()
	return measure(t, trainer, wholeStep(t, trainer), examples)
}

func wholeStep(t *testing.T, trainer *Trainer) func(steps) ([]float32, error) {
	return func(st steps) ([]float32, error) { return trainer.stepper.runLoop(t.Context(), st) }
}

// oneStep returns the loss and the next state.
func oneStep(t *testing.T, trainer *Trainer, run func(steps) ([]float32, error), examples []*Example) (float32, state) {
	t.Helper()
	next := trainer.state.clone()
	losses, err := run(steps{block{examples}, 0.01, rand.New(rand.NewPCG(1, 0)), trainer.state, next})
	require.NoError(t, err)
	return losses[0], next
}

// measure reads the gradient from AdamW's average, which starts as a tenth of it.
func measure(t *testing.T, trainer *Trainer, run func(steps) ([]float32, error), examples []*Example) (float64, []float32) {
	t.Helper()
	loss, next := oneStep(t, trainer, run, examples)
	for at := range next.mean {
		next.mean[at] *= 10
	}
	return float64(loss), next.mean
}

func TestAStepInHalvesIsTheWholeStep(t *testing.T) {
	short, long := unequalPools()
	examples := []*Example{&short, &long, &long}
	trainer := scrambled(t, small())
	wantLoss, want := firstStep(t, trainer, examples...)
	loss, gradient := measure(t, trainer, trainer.stepper.halves.run, examples)
	require.InEpsilon(t, wantLoss, loss, 1e-5)
	require.InDeltaSlice(t, want, gradient, 1e-4)

	train(t, trainer, lessons(1, 8, 5), 1)
	_, whole := oneStep(t, trainer, wholeStep(t, trainer), examples)
	_, halves := oneStep(t, trainer, trainer.stepper.halves.run, examples)
	require.InDeltaSlice(t, whole.weights, halves.weights, 1e-5)
	require.NotEqual(t, trainer.state.weights, whole.weights)
}

func unequalPools() (short, long Example) {
	random := rand.New(rand.NewPCG(3, 0))
	return lesson(randomPool(random, 2)), lesson(randomPool(random, 5))
}

func TestModelGradientAgreesWithFiniteDifferences(t *testing.T) {
	short, long := unequalPools()
	for name, settings := range variants() {
		t.Run(name, func(t *testing.T) {
			trainer := scrambled(t, settings)
			_, gradient := firstStep(t, trainer, &short, &long)
			weights := trainer.state.weights
			// A long step may cross the corner of a ReLU and a short one drowns
			// in rounding, so the closest of three counts.
			errorAt := func(at int) float64 {
				weight, least := weights[at], math.Inf(1)
				for _, h := range []float32{2e-2, 2e-3, 2e-4} {
					weights[at] = weight + h
					above, _ := firstStep(t, trainer, &short, &long)
					weights[at] = weight - h
					below, _ := firstStep(t, trainer, &short, &long)
					least = min(least, math.Abs((above-below)/float64(2*h)-float64(gradient[at])))
					if least <= 0.005*math.Abs(float64(gradient[at])) {
						break
					}
				}
				weights[at] = weight
				return least
			}
			at := 0
			for _, p := range trainer.architecture.parameters() {
				var miss, norm float64
				for range p.shape.Size() {
					miss, norm = math.Hypot(miss, errorAt(at)), math.Hypot(norm, float64(gradient[at]))
					at++
				}
				require.Less(t, miss, 0.02*norm, p.name)
			}
		})
	}
}

func TestPaddingChangesNeitherLossNorGradient(t *testing.T) {
	short, long := unequalPools()
	for _, name := range []string{"one head", "two heads"} {
		trainer := scrambled(t, variants()[name])
		shortLoss, want := firstStep(t, trainer, &short)
		longLoss, longGradient := firstStep(t, trainer, &long)
		for at := range want {
			want[at] = (want[at] + longGradient[at]) / 2
		}
		loss, gradient := firstStep(t, trainer, &short, &long)
		require.InEpsilon(t, (shortLoss+longLoss)/2, loss, 1e-5, name)
		require.InDeltaSlice(t, want, gradient, 1e-4, name)
	}
}

func TestPaddingChangesNoPrediction(t *testing.T) {
	short, long := unequalPools()
	model := modelOf(t, scrambled(t, small()))
	predict := func(examples ...*Example) []float32 {
		var b batch
		b.fill(examples)
		for row, present := range b.present.Data {
			if present == 0 {
				b.scores.Data[row*testLocations] = 99
			}
		}
		require.NoError(t, model.session.Run([]onnxrt.Tensor{b.scores, b.capacity, b.present}, []onnxrt.Tensor{b.target}))
		return b.target.Data[:len(short.scores)]
	}
	require.InDeltaSlice(t, predict(&short), predict(&short, &long), 1e-5)
}

func TestFoldedAttentionIsAttention(t *testing.T) {
	trainer := scrambled(t, small())
	a, weights := trainer.architecture, trainer.state.weights
	_, long := unequalPools()
	var b batch
	b.fill([]*Example{&long})

	g := onnx.New("unfolded")
	unfolded, _ := a.objective(g, func(x *onnx.Value) *onnx.Value { return x })
	g.Output("loss", unfolded)
	session, err := open(oneThread, g)
	require.NoError(t, err)
	defer session.Close()
	loss := vector(0)
	require.NoError(t, session.Run(b.inputs(weights), []onnxrt.Tensor{loss}))
	require.InEpsilon(t, loss.Data[0], lossOf(t, trainer, long), 1e-5)
}

func TestDropoutKeepsTheMean(t *testing.T) {
	b := batch{pools: 10, people: 100}
	b.drawMasks(dropout{0.2, []onnx.Shape{{rowsDim, {Size: 20}}}}, rand.New(rand.NewPCG(1, 0)))
	require.Equal(t, []int64{1000, 20}, b.masks[0].Shape)
	kept := slices.DeleteFunc(b.masks[0].Data, func(x float32) bool { return x != 1.25 })
	require.InDelta(t, 16_000, len(kept), 200)
}
