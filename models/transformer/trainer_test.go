package transformer

import (
	"context"
	"math"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

func TestLearnsWhatNeedsAttention(t *testing.T) {
	settings := small()
	settings.Width, settings.RateDecay = 16, 0.8
	trainer, unseen := newTrainer(t, oneThread, settings), lessons(2, 50, 12)
	before := lossOf(t, trainer, unseen...)
	train(t, trainer, lessons(1, 600, 12), 8)
	// Without attention the loss could fall to about a quarter.
	require.Less(t, lossOf(t, trainer, unseen...), before/25)
	require.Equal(t, 8, trainer.Epochs())
}

func TestLossCountsOnlyWhatTheModelMayChange(t *testing.T) {
	p := randomPool(rand.New(rand.NewPCG(1, 0)), 3)
	target := p.Scores.Clone()
	for at := range target.Data {
		target.Data[at] += 2
	}
	p.Scores.Set(0, 1, pool.Forbidden())
	p.People[2].JobSeeker = false
	// The untrained model changes nothing, so it misses each of five pairs by 2.
	empty := randomPool(rand.New(rand.NewPCG(1, 0)), 0)
	loss := lossOf(t, newTrainer(t, oneThread, small()), NewExample(p, target), NewExample(empty, empty.Scores))
	require.InDelta(t, 20, loss, 1e-4)
}

func TestRestoredTrainingEqualsUnbroken(t *testing.T) {
	examples := lessons(1, 30, 9)
	for name, settings := range variants() {
		for _, rt := range []Runtime{oneThread, asOnAGPU} {
			unbroken, resumed := newTrainer(t, rt, settings), newTrainer(t, rt, settings)
			train(t, unbroken, examples, 2)
			require.NoError(t, resumed.Restore(checkpointOf(t, unbroken)))
			require.Equal(t, 2, resumed.Epochs())
			require.Equal(t, math.Float64bits(train(t, unbroken, examples, 2)), math.Float64bits(train(t, resumed, examples, 2)), name)
			require.Equal(t, checkpointOf(t, unbroken), checkpointOf(t, resumed), name)
		}
	}
}

func TestThreadsChangeNothingAndTheSeedDoes(t *testing.T) {
	// The batches have 16, 3 and 1 pools, since the runtime picks its sums by size.
	lists := [][]Example{lessons(1, 19, 120), lessons(2, 17, 12)}
	weights := func(threads int, seed uint64) []float32 {
		settings := DefaultSettings()
		settings.Seed = seed
		trainer := newTrainer(t, Runtime{Device: "cpu", Threads: threads}, settings)
		for _, examples := range lists {
			train(t, trainer, examples, 1)
		}
		return trainer.state.weights
	}
	want := weights(1, 1)
	require.True(t, slices.Equal(want, weights(2, 1)))
	require.True(t, slices.Equal(want, weights(8, 1)))
	require.False(t, slices.Equal(want, weights(1, 2)))
}

// cancelledLater is cancelled once it has been asked so many times.
type cancelledLater struct {
	context.Context
	checks *int
}

func (c cancelledLater) Err() error {
	*c.checks--
	if *c.checks < 0 {
		return context.Canceled
	}
	return nil
}

func TestAFailedEpochChangesNothing(t *testing.T) {
	for _, rt := range []Runtime{oneThread, asOnAGPU} {
		trainer, examples := newTrainer(t, rt, small()), lessons(1, 20, 9)
		before := checkpointOf(t, trainer)

		_, err := trainer.Epoch(cancelledLater{t.Context(), new(3)}, examples)
		require.ErrorIs(t, err, context.Canceled)

		examples[7].target[0] = 1e30
		_, err = trainer.Epoch(t.Context(), examples)
		require.ErrorIs(t, err, ErrDiverged)
		require.Equal(t, before, checkpointOf(t, trainer))
	}
}

func TestUnsuitableExamples(t *testing.T) {
	settings := small()
	settings.Heads = 8
	trainer, random := newTrainer(t, oneThread, settings), rand.New(rand.NewPCG(1, 0))
	narrow := &pool.Pool{Locations: []string{"East"}, Capacity: []int{1}}
	negative, huge := randomPool(random, 2), randomPool(random, 2)
	negative.Scores.Set(0, 0, -1)
	huge.Scores.Set(0, 0, 1e20)
	for want, examples := range map[string][]Example{
		"no pool with people":  nil,
		"1 locations":          {NewExample(narrow, narrow.Scores)},
		"not 2 people by 3":    {NewExample(randomPool(random, 2), pool.NewMatrix(3, 2))},
		"scores -1":            {lesson(negative)},
		"a score is 1e+20":     {lesson(huge)},
		"5001 people":          {lesson(randomPool(random, MaxPeople+1))},
		"fewer heads or layer": {lesson(randomPool(random, MaxPeople))},
	} {
		_, err := trainer.Epoch(t.Context(), examples)
		require.ErrorIs(t, err, ErrPool)
		require.ErrorContains(t, err, want)
	}
}

func TestLargePoolsGoInSmallBatches(t *testing.T) {
	var list []*Example
	for i := range 40 {
		list = append(list, &Example{people: []int{10, 10, 10, 10, 2000, 10, 10, 10, 10, MaxPeople}[i%10]})
	}
	var sizes []int
	for _, batch := range (architecture{DefaultSettings(), 10}).batches(list) {
		sizes = append(sizes, len(batch))
	}
	require.Equal(t, []int{16, 16, 3, 1, 1, 1, 1, 1}, sizes)
}

func TestMemoryIsFlatOverFiftyEpochs(t *testing.T) {
	resident := func() int {
		debug.FreeOSMemory()
		status, err := os.ReadFile("/proc/self/statm")
		if err != nil {
			t.Skip("measuring memory needs /proc")
		}
		pages, err := strconv.Atoi(strings.Fields(string(status))[1])
		require.NoError(t, err)
		return pages * os.Getpagesize()
	}
	settings := DefaultSettings()
	settings.BatchSize = 4
	// Sizes differ, so that new shapes keep reaching the runtime.
	trainer, examples := newTrainer(t, oneThread, settings), lessons(1, 24, 60)
	train(t, trainer, examples, 10)
	before := resident()
	train(t, trainer, examples, 40)
	// Keeping one vector of weights a step would add 240 MB.
	require.Less(t, resident()-before, 16<<20)
}

func TestValidateNamesTheSetting(t *testing.T) {
	require.NoError(t, DefaultSettings().Validate())
	for want, spoil := range map[string]func(*Settings){
		"width is 0":           func(s *Settings) { s.Width = 0 },
		"layers is 100":        func(s *Settings) { s.Layers = 100 },
		"heads is 3":           func(s *Settings) { s.Heads = 3 },
		"feed_forward is -1":   func(s *Settings) { s.FeedForward = -1 },
		"dropout is 1":         func(s *Settings) { s.Dropout = 1 },
		"learning_rate is NaN": func(s *Settings) { s.LearningRate = math.NaN() },
		"rate_decay is 0":      func(s *Settings) { s.RateDecay = 0 },
		"weight_decay is -1":   func(s *Settings) { s.WeightDecay = -1 },
		"batch_size is 0":      func(s *Settings) { s.BatchSize = 0 },
	} {
		settings := DefaultSettings()
		spoil(&settings)
		_, err := NewTrainer(oneThread, testLocations, settings)
		require.ErrorIs(t, err, ErrSettings)
		require.ErrorContains(t, err, want)
	}
	_, err := NewTrainer(oneThread, 0, DefaultSettings())
	require.ErrorIs(t, err, ErrPool)
}
