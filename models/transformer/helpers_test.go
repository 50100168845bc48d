package transformer

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/pool"
)

const testLocations = 3

var (
	oneThread = Runtime{Device: onnxrt.CPU, Threads: 1}
	asOnAGPU  = Runtime{Device: onnxrt.CPUAsCUDA, Threads: 1}
)

func small() Settings {
	s := DefaultSettings()
	s.Width, s.FeedForward, s.BatchSize, s.LearningRate = 8, 6, 4, 0.01
	return s
}

// variants take each path through the attention.
func variants() map[string]Settings {
	heads, dropout := small(), small()
	heads.Heads, dropout.Dropout = 2, 0.2
	return map[string]Settings{"one head": small(), "two heads": heads, "dropout": dropout}
}

func randomPool(random *rand.Rand, people int) *pool.Pool {
	p := &pool.Pool{Locations: []string{"East", "North", "West"}, Scores: pool.NewMatrix(people, testLocations)}
	for range p.Locations {
		p.Capacity = append(p.Capacity, random.IntN(people+1))
	}
	for i := range people {
		p.People = append(p.People, pool.NewPerson(fmt.Sprintf("p%04d", i)))
	}
	for at := range p.Scores.Data {
		p.Scores.Data[at] = random.Float64()
	}
	return p
}

// lesson adds the pool's first person's score at East to everyone's at North.
// That person is marked by a high score at West, so only attention can learn it.
func lesson(p *pool.Pool) Example {
	p.Scores.Set(0, 2, 3)
	target := p.Scores.Clone()
	for i := range p.People {
		target.Row(i)[1] += p.Scores.At(0, 0)
	}
	return NewExample(p, target)
}

// lessons returns examples of 2 to mostPeople people.
func lessons(seed uint64, count, mostPeople int) []Example {
	random := rand.New(rand.NewPCG(seed, 0))
	examples := make([]Example, count)
	for i := range examples {
		examples[i] = lesson(randomPool(random, 2+random.IntN(mostPeople-1)))
	}
	return examples
}

func newTrainer(t testing.TB, rt Runtime, s Settings) *Trainer {
	t.Helper()
	onnxtest.Require(t)
	trainer, err := NewTrainer(rt, testLocations, s)
	require.NoError(t, err)
	t.Cleanup(trainer.Close)
	return trainer
}

// scrambled returns a trainer with no weight at 0 or 1, so that all of them matter.
func scrambled(t *testing.T, s Settings) *Trainer {
	t.Helper()
	trainer, random := newTrainer(t, oneThread, s), rand.New(rand.NewPCG(5, 0))
	for at := range trainer.state.weights {
		trainer.state.weights[at] += 0.6*random.Float32() - 0.3
	}
	return trainer
}

func train(t *testing.T, trainer *Trainer, examples []Example, epochs int) (loss float64) {
	t.Helper()
	for range epochs {
		var err error
		loss, err = trainer.Epoch(t.Context(), examples)
		require.NoError(t, err)
	}
	return loss
}

func lossOf(t *testing.T, trainer *Trainer, examples ...Example) float64 {
	t.Helper()
	loss, err := trainer.Loss(t.Context(), examples)
	require.NoError(t, err)
	return loss
}

func checkpointOf(t *testing.T, trainer *Trainer) []byte {
	t.Helper()
	checkpoint, err := trainer.Checkpoint()
	require.NoError(t, err)
	return checkpoint
}

func modelOf(t *testing.T, trainer *Trainer) *Model {
	t.Helper()
	file, err := trainer.InferenceModel()
	require.NoError(t, err)
	model, err := Load(oneThread, file)
	require.NoError(t, err)
	t.Cleanup(model.Close)
	return model
}

func scoresOf(t *testing.T, model *Model, p *pool.Pool) pool.Matrix {
	t.Helper()
	scores, err := model.Scores(p)
	require.NoError(t, err)
	return scores
}
