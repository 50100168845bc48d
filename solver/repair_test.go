package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func repair(t *testing.T, p *pool.Pool, margin float64) solver.Repaired {
	t.Helper()
	repaired, err := solver.Repair(p, margin)
	require.NoError(t, err)
	require.NoError(t, p.WithScores(repaired.Scores).Validate())
	requireFeasible(t, p.WithScores(repaired.Scores), repaired.Placement)
	return repaired
}

func TestNoOptimumOfRepairedScoresMovesTheEmployed(t *testing.T) {
	const margin = 1e-4
	for _, k := range []kind{{people: 7, locations: 4}, {people: 8, locations: 4, families: true}} {
		k.each(t, 2000, func(p *pool.Pool, _ *rand.Rand) {
			repaired := repair(t, p, margin)
			require.True(t, harmless(p, repaired.Placement))
			placed, score := total(p, repaired.Placement)
			most, best := bruteForce(withPins(p))
			require.Equal(t, most, placed)
			require.InDelta(t, best, score, tolerance)

			q := p.WithScores(repaired.Scores)
			most, best = bruteForce(q)
			// No scores can keep the pins if breaking one places more people.
			require.Equal(t, most == placed, repaired.Verified)
			if !repaired.Verified {
				return
			}
			_, score = total(q, repaired.Placement)
			require.InDelta(t, best, score, tolerance)
			enumerate(q, func(other pool.Placement) {
				if placed, score := total(q, other); placed == most && score > best-margin+tolerance && !harmless(p, other) {
					t.Fatalf("%v is within the margin of the best, and moves someone employed", other)
				}
			})
		})
	}
}

func TestRepairHoldsOnLargerPools(t *testing.T) {
	for k, pools := range map[kind]int{{people: 200, locations: 15}: 400, {people: 60, locations: 8, families: true}: 100} {
		k.each(t, pools, func(p *pool.Pool, random *rand.Rand) {
			repaired := repair(t, p, []float64{1e-300, 1e-4, 1, 1e6}[random.IntN(4)])
			q := p.WithScores(repaired.Scores)
			q.ID += " with other ties"
			matching := match(t, q)
			placed, score := total(q, repaired.Placement)
			require.Equal(t, matching.Placed == placed, repaired.Verified)
			if repaired.Verified {
				require.True(t, harmless(p, matching.Placement))
				require.InDelta(t, matching.Score, score, tolerance*max(1, score))
			}
		})
	}
}

func TestChangeIsTheDistanceWithoutMargins(t *testing.T) {
	const margin = 0.125
	for _, k := range []kind{{people: 30, locations: 6}, {people: 12, locations: 4, families: true}} {
		k.each(t, 300, func(p *pool.Pool, _ *rand.Rand) {
			repaired, distance := repair(t, p, margin), 0.0
			for at, after := range repaired.Scores.Data {
				i, l := at/len(p.Locations), at%len(p.Locations)
				before := p.Scores.Data[at]
				if pool.IsForbidden(before) && repaired.Placement[i] != l {
					require.True(t, pool.IsForbidden(after))
					continue
				} else if pool.IsForbidden(before) {
					before = 0
				}
				if p.People[i].Pinned() && p.People[i].Location == l {
					after -= margin
				}
				distance += math.Abs(after - before)
			}
			require.InDelta(t, distance, repaired.Change, 1e-4)
		})
	}
}

// The published formula gives the first location a price, and one of the two then moves there.
func TestRepairIsSafeWithSparePlaces(t *testing.T) {
	p := scored([]int{1, 1, 1}, []float64{1, 0, 0}, []float64{1, 0, 0})
	employ(p, 0, 1)
	employ(p, 1, 2)
	repaired := repair(t, p, 0.5)
	require.Equal(t, []float64{1, 1.5, 0, 1, 0, 1.5}, repaired.Scores.Data)
	require.Equal(t, 2.0, repaired.Change)
}

func TestRepairOfContradictoryRecordsIsNotVerified(t *testing.T) {
	for name, contradict := range map[string]func(p *pool.Pool){
		"fixed elsewhere":          func(p *pool.Pool) { p.People[0].Fixed = 1 },
		"displaced by fixed cases": func(p *pool.Pool) { p.People[1].Fixed, p.People[2].Fixed = 0, 0 },
		"case at two locations":    func(p *pool.Pool) { p.People[0].CaseID, p.People[1].CaseID = "x", "x"; employ(p, 1, 1) },
		"relatives do not fit":     func(p *pool.Pool) { p.People[0].CaseID, p.People[1].CaseID, p.People[1].Size = "x", "x", 2 },
	} {
		t.Run(name, func(t *testing.T) {
			p := blank(3, 2, 5)
			employ(p, 0, 0)
			contradict(p)
			repaired := repair(t, p, 0.1)
			require.False(t, repaired.Verified || repaired.Least)
		})
	}
}

func TestRepairRefusals(t *testing.T) {
	p := blank(2, 1, 1)
	for _, margin := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		_, err := solver.Repair(p, margin)
		require.ErrorIs(t, err, solver.ErrRange)
	}
	employ(p, 0, 0)
	p.Scores.Set(0, 0, math.MaxFloat64)
	_, err := solver.Repair(p, 1)
	require.ErrorIs(t, err, solver.ErrRange)
	employ(p, 1, 0)
	_, err = solver.Repair(p, 1)
	require.ErrorIs(t, err, solver.ErrInfeasible)
	require.ErrorContains(t, err, "employed people at L0 (places needed 2, capacity 1)")
}

func TestPlaceAndRepairGivesWhatEachGivesAlone(t *testing.T) {
	for _, k := range []kind{{people: 30, locations: 5}, {people: 20, locations: 4, families: true}} {
		k.each(t, 400, func(p *pool.Pool, _ *rand.Rand) {
			wantMatching, placeErr := solver.Place(p)
			wantRepaired, repairErr := solver.Repair(p, 1e-4)
			matching, repaired, err := solver.PlaceAndRepair(p, 1e-4)
			require.Equal(t, cmp.Or(placeErr, repairErr), err)
			if err == nil {
				require.Equal(t, wantMatching, matching)
				// A forbidden pair's NaN equals nothing, but prints the same.
				require.Equal(t, fmt.Sprint(wantRepaired), fmt.Sprint(repaired))
			}
		})
	}
}
