package solver_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

var (
	usualSizes = []int{1, 1, 1, 1, 2, 3, 3, 4, 5, 6}
	noSingles  = []int{2, 3, 3, 4, 4, 5, 5, 6, 7, 8}
)

// caseload returns a history of families that takes every place, so everyone
// fits, but only if every location is filled exactly.
func caseload(seed uint64, cases, locations int, sizes []int) *pool.Pool {
	p, random := history(seed, cases, locations), rand.New(rand.NewPCG(seed, 1))
	for i := range p.People {
		person := &p.People[i]
		person.Size = sizes[random.IntN(len(sizes))]
		p.Capacity[person.Location] += person.Size - 1
		for l := range locations {
			p.Scores.Set(i, l, p.Scores.At(i, l)*float64((person.Size+1)/2))
			if l != person.Location && random.IntN(5) == 0 {
				p.Scores.Set(i, l, pool.Forbidden())
			}
		}
	}
	return p
}

func TestTightCaseloads(t *testing.T) {
	for _, test := range []struct {
		cases, locations int
		sizes            []int
		gap              float64
	}{
		{100, 10, usualSizes, 0.002}, {100, 10, noSingles, 0.002}, {60, 21, usualSizes, 0.002},
		{500, 21, usualSizes, 0.002}, {500, 21, noSingles, 0.002},
	} {
		t.Run(fmt.Sprint(test.cases, "x", test.locations, " from size ", test.sizes[0]), func(t *testing.T) {
			p := caseload(1, test.cases, test.locations, test.sizes)
			matching := match(t, p)
			require.NotContains(t, matching.Placement, pool.None)
			require.True(t, matching.MostPlaced)
			require.False(t, matching.CutShort)
			require.Less(t, matching.Gap, test.gap*matching.Score)
			requireDualFeasible(t, p, matching)

			repaired := repair(t, p, 1e-4)
			require.True(t, repaired.Verified)
			require.False(t, repaired.Least)
			require.NotContains(t, repaired.Placement, pool.None)
			require.True(t, harmless(p, repaired.Placement))
			require.Equal(t, repaired.Placement, match(t, p.WithScores(repaired.Scores)).Placement)
		})
	}
}

// Cases this large defeat the search for an exact fit, but history shows one.
func TestRepairPlacesAsManyAsHistory(t *testing.T) {
	p := caseload(1, 100, 10, []int{40, 57, 61, 73, 90})
	matching := match(t, p)
	require.Contains(t, matching.Placement, pool.None)
	require.False(t, matching.MostPlaced)
	repaired := repair(t, p, 1e-4)
	require.NotContains(t, repaired.Placement, pool.None)
	require.True(t, repaired.Verified)
}

func TestPlaceIsMatchWithoutDuals(t *testing.T) {
	for _, p := range []*pool.Pool{history(1, 100, 10), caseload(1, 60, 12, usualSizes)} {
		want := match(t, p)
		want.Values, want.Prices = nil, nil
		got, err := solver.Place(p)
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

// The search stops at its tolerance here, so anything left over from another pool would show.
func TestARetryGivesTheSameAnswer(t *testing.T) {
	p := caseload(2, 200, 15, noSingles)
	first := match(t, p)
	require.Positive(t, first.Gap)
	match(t, caseload(3, 120, 21, usualSizes))
	require.Equal(t, first, match(t, p))
	q, _, _ := shuffled(p, rand.New(rand.NewPCG(1, 1)))
	again := match(t, q)
	require.Equal(t, []float64{first.Score, first.Gap}, []float64{again.Score, again.Gap})
}

func TestFamilyDualsSolveTheRelaxation(t *testing.T) {
	kind{people: 12, locations: 4, families: true}.each(t, 300, func(p *pool.Pool, _ *rand.Rand) {
		matching := match(t, p)
		requireDualFeasible(t, p, matching)
		if bound := 0.0; !slices.Contains(matching.Placement, pool.None) {
			for _, value := range matching.Values {
				bound += value
			}
			for l, price := range matching.Prices {
				bound += price * float64(p.Capacity[l])
			}
			require.InDelta(t, match(t, splitUp(p)).Score, bound, tolerance)
		}
	})
}

// splitUp returns a pool of single people, each with an equal share of their case's scores.
func splitUp(p *pool.Pool) *pool.Pool {
	q := blank(0, p.Capacity...)
	for _, c := range p.Cases() {
		share := make([]float64, len(p.Locations))
		for _, i := range c.Members {
			for l, score := range p.Scores.Row(i) {
				if l != c.Fixed || !pool.IsForbidden(score) {
					share[l] += score / float64(c.Size)
				}
			}
		}
		for range c.Size {
			person := pool.NewPerson(fmt.Sprint(len(q.People)))
			person.Fixed = c.Fixed
			q.People, q.Scores.Data = append(q.People, person), append(q.Scores.Data, share...)
		}
	}
	return q
}

// Cases of millions leave few bits for each person's weight, and the gap must own up to that.
func TestGapCoversRoundingWithHugeCases(t *testing.T) {
	kind{people: 8, locations: 4, families: true}.each(t, 300, func(p *pool.Pool, random *rand.Rand) {
		factor := []int{1000, 100_000, 5_000_000}[random.IntN(3)]
		for i := range p.People {
			if random.IntN(3) > 0 {
				p.People[i].Size *= factor
			}
		}
		for l := range p.Capacity {
			p.Capacity[l] *= factor
		}
		matching := match(t, p)
		most, best := bruteForce(p)
		require.Equal(t, most, matching.Placed)
		require.GreaterOrEqual(t, matching.Score+matching.Gap, best-1e-6)
	})
}
