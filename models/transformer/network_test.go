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

// step runs the training graph once from a fresh optimiser, always with the same
// dropout. The gradient is read from AdamW's average, which starts as a tenth of it.
func step(t *testing.T, trainer *Trainer, examples ...*Example) (loss float64, gradient []float32) {
	t.Helper()
	var b batch
	b.fill(examples)
	b.drawMasks(trainer.masks, trainer.architecture.Dropout, rand.New(rand.NewPCG(1, 0)))
	zeros := func() onnxrt.Tensor { return vector(make([]float32, len(trainer.state.weights))...) }
	outputs := []onnxrt.Tensor{vector(0), zeros(), zeros(), zeros()}
	inputs := append([]onnxrt.Tensor{zeros(), zeros(), vector(0), vector(1)}, b.inputs(trainer.state.weights)...)
	require.NoError(t, trainer.stepper.Run(inputs, outputs))
	for _, mean := range outputs[2].Data {
		gradient = append(gradient, 10*mean)
	}
	return float64(outputs[0].Data[0]), gradient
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
			_, gradient := step(t, trainer, &short, &long)
			weights := trainer.state.weights
			// A long step may cross the corner of a ReLU and a short one drowns
			// in rounding, so the closest of three counts.
			errorAt := func(at int) float64 {
				weight, least := weights[at], math.Inf(1)
				for _, h := range []float32{2e-2, 2e-3, 2e-4} {
					weights[at] = weight + h
					above, _ := step(t, trainer, &short, &long)
					weights[at] = weight - h
					below, _ := step(t, trainer, &short, &long)
					least = min(least, math.Abs((above-below)/float64(2*h)-float64(gradient[at])))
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
		shortLoss, want := step(t, trainer, &short)
		longLoss, longGradient := step(t, trainer, &long)
		for at := range want {
			want[at] = (want[at] + longGradient[at]) / 2
		}
		loss, gradient := step(t, trainer, &short, &long)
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
	a.objective(g, func(x *onnx.Value) *onnx.Value { return x })
	session, _, err := open(oneThread, g)
	require.NoError(t, err)
	defer session.Close()
	loss := vector(0)
	require.NoError(t, session.Run(b.inputs(weights), []onnxrt.Tensor{loss}))
	require.InEpsilon(t, loss.Data[0], lossOf(t, trainer, long), 1e-5)
}

func TestDropoutKeepsTheMean(t *testing.T) {
	b := batch{pools: 10, people: 100}
	b.drawMasks([]onnx.Shape{{rowsDim, {Size: 20}}}, 0.2, rand.New(rand.NewPCG(1, 0)))
	require.Equal(t, []int64{1000, 20}, b.masks[0].Shape)
	kept := slices.DeleteFunc(b.masks[0].Data, func(x float32) bool { return x != 1.25 })
	require.InDelta(t, 16_000, len(kept), 200)
}
