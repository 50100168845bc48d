package transformer

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/matchaudit/matchaudit/pool"
)

func TestUntrainedModelKeepsTheScores(t *testing.T) {
	p := randomPool(rand.New(rand.NewPCG(1, 0)), 7)
	require.InDeltaSlice(t, p.Scores.Data, scoresOf(t, modelOf(t, newTrainer(t, oneThread, small())), p).Data, 1e-7)
}

func TestPermutingPeoplePermutesTheScores(t *testing.T) {
	for name, settings := range variants() {
		random := rand.New(rand.NewPCG(1, 0))
		model, p, order := modelOf(t, scrambled(t, settings)), randomPool(random, 40), random.Perm(40)
		scores := scoresOf(t, model, p)
		shuffled, want := p.WithScores(p.Scores.Clone()), scores.Clone()
		for to, from := range order {
			copy(shuffled.Scores.Row(to), p.Scores.Row(from))
			copy(want.Row(to), scores.Row(from))
		}
		// With the ids left behind, the network sees another order.
		require.InDeltaSlice(t, want.Data, scoresOf(t, model, shuffled).Data, 1e-5, name)

		shuffled.People = slices.Clone(p.People)
		for to, from := range order {
			shuffled.People[to] = p.People[from]
		}
		require.Equal(t, want, scoresOf(t, model, shuffled), name)
	}
}

func TestScoresRespectThePool(t *testing.T) {
	trainer, p := scrambled(t, small()), randomPool(rand.New(rand.NewPCG(1, 0)), 4)
	// The last weights are the output's bias.
	copy(trainer.state.weights[len(trainer.state.weights)-testLocations:], []float32{-50, 50, 50})
	p.Scores.Set(0, 1, pool.Forbidden())
	p.People[1].JobSeeker = false
	p.Capacity = make([]int, testLocations)

	scores := scoresOf(t, modelOf(t, trainer), p)
	require.Zero(t, scores.At(0, 0))
	require.True(t, pool.IsForbidden(scores.At(0, 1)))
	require.Greater(t, scores.At(0, 2), 40.0)
	require.Equal(t, p.Scores.Row(1), scores.Row(1))
}

func TestScoresIsSafeConcurrently(t *testing.T) {
	model, random := modelOf(t, scrambled(t, small())), rand.New(rand.NewPCG(1, 0))
	pools, got := make([]*pool.Pool, 32), make([]pool.Matrix, 32)
	var group errgroup.Group
	for people := range pools {
		pools[people] = randomPool(random, people)
		group.Go(func() (err error) {
			got[people], err = model.Scores(pools[people])
			return err
		})
	}
	require.NoError(t, group.Wait())
	for people, p := range pools {
		require.Equal(t, scoresOf(t, model, p), got[people])
	}
}

func TestScoresRefuses(t *testing.T) {
	model, random := modelOf(t, scrambled(t, small())), rand.New(rand.NewPCG(1, 0))
	_, err := model.Scores(&pool.Pool{Locations: []string{"East"}, Capacity: []int{1}})
	require.ErrorIs(t, err, ErrPool)
	_, err = model.Scores(randomPool(random, MaxPeople+1))
	require.ErrorIs(t, err, ErrPool)
	model.Close()
	_, err = model.Scores(randomPool(random, 2))
	require.ErrorContains(t, err, "closed")
}
