package simulate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

func history(t testing.TB, change func(*simulate.Settings)) (*simulate.Simulator, []*pool.Pool) {
	t.Helper()
	settings := simulate.DefaultSettings()
	settings.Pools = 12
	change(&settings)
	simulator, err := simulate.New(settings)
	require.NoError(t, err)
	var pools []*pool.Pool
	for p, err := range simulator.Pools() {
		require.NoError(t, err)
		pools = append(pools, p)
	}
	require.Len(t, pools, settings.Pools)
	return simulator, pools
}

func TestPoolsAreValidFullAndInOrder(t *testing.T) {
	for _, size := range []int{1, 11, 100} {
		simulator, pools := history(t, func(s *simulate.Settings) { s.Size = size })
		require.True(t, slices.IsSorted(simulator.Locations()))
		for i, p := range pools {
			require.NoError(t, p.Validate())
			require.Equal(t, p.Capacity, p.Occupancy(p.Recorded()))
			for j := 1; j < size; j++ {
				require.Less(t, p.People[j-1].ID, p.People[j].ID)
			}
			if i > 0 {
				require.Less(t, pools[i-1].ID, p.ID)
				require.True(t, pools[i-1].Date.Before(p.Date))
			}
		}
	}
}

func TestPoolsAreTheSameInAnyOrderAndOnAnyThread(t *testing.T) {
	simulator, want := history(t, func(*simulate.Settings) {})
	got := make([]*pool.Pool, len(want))
	var group errgroup.Group
	for i := range slices.Backward(got) {
		group.Go(func() (err error) {
			got[i], err = simulator.Pool(i)
			return err
		})
	}
	require.NoError(t, group.Wait())
	require.Equal(t, want, got)

	_, reseeded := history(t, func(s *simulate.Settings) { s.Seed++ })
	for _, p := range want {
		require.NotEqual(t, p.Truth, reseeded[0].Truth)
	}
}

func TestNoiseMovesAtMostItsShareFromTheOracle(t *testing.T) {
	_, exact := history(t, func(s *simulate.Settings) { s.Noise = 0 })
	_, noisy := history(t, func(s *simulate.Settings) { s.Noise, s.Bias = 0.29, 0.1 })
	for j, p := range noisy {
		require.Equal(t, exact[j].Truth, p.Truth)
		oracle, err := solver.Match(p.WithScores(p.Truth))
		require.NoError(t, err)
		require.Equal(t, oracle.Placement, exact[j].Recorded())
		moved := 0
		for i, l := range p.Recorded() {
			if l != oracle.Placement[i] {
				moved++
			}
		}
		require.LessOrEqual(t, moved, 29)
		require.Greater(t, moved, 14)
	}
}

func TestOnlyTheOverratedScoreAboveTheTruth(t *testing.T) {
	for _, overrated := range [][]string{nil, {"Texas"}} {
		_, pools := history(t, func(s *simulate.Settings) { s.Overrated = overrated })
		if overrated == nil {
			overrated = simulate.DefaultSettings().Overrated
		}
		p := pools[0]
		for at, truth := range p.Truth.Data {
			want := 0.4 * truth
			if slices.Contains(overrated, p.Locations[at%len(p.Locations)]) {
				want = min(1.6*truth, 1-1e-6)
			}
			require.InDelta(t, want, p.Scores.Data[at], 1e-12)
		}
	}
}

func TestDeployedHistoryRecordsTheMatcher(t *testing.T) {
	_, before := history(t, func(s *simulate.Settings) { s.Pools = 100 })
	_, deployed := history(t, func(s *simulate.Settings) { s.Pools, s.Deployed = 100, true })
	var employed, expected float64
	for j, p := range deployed {
		matching, err := solver.Match(p)
		require.NoError(t, err)
		require.Equal(t, matching.Placement, p.Recorded())
		for i, person := range p.People {
			require.Equal(t, before[j].People[i].Location, person.Baseline)
			expected += p.Truth.At(i, person.Location)
			if person.Outcome == pool.Employed {
				employed++
			}
		}
	}
	require.InDelta(t, expected, employed, 150)
}

func TestBadSettingsAreRefused(t *testing.T) {
	for cause, change := range map[string]func(*simulate.Settings){
		"pools is 0":   func(s *simulate.Settings) { s.Pools = 0 },
		"size is -1":   func(s *simulate.Settings) { s.Size = -1 },
		"noise is NaN": func(s *simulate.Settings) { s.Noise = math.NaN() },
		"bias is 1.5":  func(s *simulate.Settings) { s.Bias = 1.5 },
		`"Atlantis"`:   func(s *simulate.Settings) { s.Overrated = []string{"Atlantis"} },
	} {
		settings := simulate.DefaultSettings()
		change(&settings)
		_, err := simulate.New(settings)
		require.ErrorIs(t, err, simulate.ErrSettings)
		require.ErrorContains(t, err, cause)
	}
	simulator, pools := history(t, func(*simulate.Settings) {})
	for _, i := range []int{-1, len(pools)} {
		_, err := simulator.Pool(i)
		require.ErrorIs(t, err, simulate.ErrSettings)
	}
}

func ExampleSimulator_Pool() {
	simulator, err := simulate.New(simulate.DefaultSettings())
	if err != nil {
		panic(err)
	}
	p, err := simulator.Pool(42)
	if err != nil {
		panic(err)
	}
	fmt.Println(p.ID, len(p.People), len(p.Locations), p.AttributeNames)
	// Output: pool-0000042 100 10 [age education region sex]
}

func BenchmarkPool(b *testing.B) {
	simulator, _ := history(b, func(*simulate.Settings) {})
	for b.Loop() {
		if _, err := simulator.Pool(0); err != nil {
			b.Fatal(err)
		}
	}
}
