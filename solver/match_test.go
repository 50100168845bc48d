package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func match(t *testing.T, p *pool.Pool) solver.Matching {
	t.Helper()
	matching, err := solver.Match(p)
	require.NoError(t, err)
	requireFeasible(t, p, matching.Placement)
	placed, score := total(p, matching.Placement)
	require.Equal(t, placed, matching.Placed)
	require.InDelta(t, score, matching.Score, tolerance*max(1, score))
	return matching
}

func TestMatchAgreesWithBruteForce(t *testing.T) {
	for _, k := range []kind{{people: 7, locations: 4}, {people: 9, locations: 4, families: true}} {
		k.each(t, 2000, func(p *pool.Pool, _ *rand.Rand) {
			matching := match(t, p)
			most, best := bruteForce(p)
			require.Equal(t, most, matching.Placed)
			require.InDelta(t, best, matching.Score, tolerance)
			require.True(t, matching.MostPlaced)
			require.Zero(t, matching.Gap)
		})
	}
}

// The duals are feasible and as good as the placement, which proves it the best
// of those that place as many. The largest pools need trees of three levels.
func TestDualsProveOptimality(t *testing.T) {
	for k, pools := range map[kind]int{
		{people: 8, locations: 4}: 1000, {people: 150, locations: 20}: 300, {people: 3000, locations: 5}: 30,
	} {
		k.each(t, pools, func(p *pool.Pool, _ *rand.Rand) {
			matching := match(t, p)
			requireDualFeasible(t, p, matching)
			// Where some are left out, all of them have one value: the worth of placing nobody.
			floor := 0.0
			if i := slices.Index(matching.Placement, pool.None); i >= 0 {
				floor = matching.Values[i]
			}
			bound := 0.0
			for i, value := range matching.Values {
				if l := matching.Placement[i]; l == pool.None {
					require.InDelta(t, floor, value, tolerance)
					continue
				}
				bound += value
				if matching.Placed < len(p.People) && p.People[i].Fixed == pool.None {
					require.GreaterOrEqual(t, value, floor-tolerance)
				}
			}
			for l, price := range matching.Prices {
				bound += price * float64(p.Capacity[l])
			}
			require.InDelta(t, matching.Score, bound, tolerance*max(1, bound))
		})
	}
}

func requireDualFeasible(t *testing.T, p *pool.Pool, matching solver.Matching) {
	t.Helper()
	require.GreaterOrEqual(t, slices.Min(matching.Prices), 0.0)
	for _, c := range p.Cases() {
		for l, price := range matching.Prices {
			slack := price * float64(c.Size)
			for _, i := range c.Members {
				slack += matching.Values[i] - p.Scores.At(i, l)
			}
			if allowed(p, c, l) && slack < -tolerance {
				t.Fatalf("people %v would gain %v at %d", c.Members, -slack, l)
			}
		}
	}
}

// The least price of a location is what one more place there would add.
func TestPricesAreTheLeast(t *testing.T) {
	kind{people: 30, locations: 5}.each(t, 300, func(p *pool.Pool, _ *rand.Rand) {
		matching := match(t, p)
		if matching.Placed < len(p.People) {
			return
		}
		for l, price := range matching.Prices {
			p.Capacity[l]++
			require.InDelta(t, match(t, p).Score-matching.Score, price, tolerance)
			p.Capacity[l]--
		}
	})
}

func TestOrderOfRowsAndColumnsChangesNothing(t *testing.T) {
	for _, k := range []kind{{people: 60, locations: 8}, {people: 20, locations: 5, families: true}} {
		k.each(t, 300, func(p *pool.Pool, random *rand.Rand) {
			q, rows, columns := shuffled(p, random)
			same := func(before, after pool.Placement) {
				for row, i := range rows {
					require.Equal(t, slices.Index(columns, before[i]), after[row])
				}
			}
			first, second := match(t, p), match(t, q)
			same(first.Placement, second.Placement)
			require.Equal(t, first.Score, second.Score)
			same(lottery(t, p, 7), lottery(t, q, 7))
			before, after := repair(t, p, 0.01), repair(t, q, 0.01)
			same(before.Placement, after.Placement)
			require.Equal(t, before.Change, after.Change)
			for row, i := range rows {
				require.Equal(t, first.Values[i], second.Values[row])
				for column, l := range columns {
					if first.Prices[l] != second.Prices[column] ||
						math.Float64bits(before.Scores.At(i, l)) != math.Float64bits(after.Scores.At(row, column)) {
						t.Fatalf("a price or a repaired score differs for person %d at %d", i, l)
					}
				}
			}
		})
	}
}

func TestMatchIgnoresHistory(t *testing.T) {
	kind{people: 40, locations: 6}.each(t, 100, func(p *pool.Pool, _ *rand.Rand) {
		before := match(t, p)
		for i := range p.People {
			p.People[i].Location, p.People[i].Outcome = pool.None, pool.Unknown
		}
		require.Equal(t, before, match(t, p))
	})
}

// Serial ids often follow the recorded location, so neither an id nor its
// neighbour may say anything about where a tie falls.
func TestTiesOweNothingToSerialIDs(t *testing.T) {
	const pools, people, locations = 4000, 12, 4
	p := blank(people, 3, 3, 3, 3)
	var at [people][locations]float64
	var withNext [people - 1]float64
	for serial := range pools {
		p.ID = fmt.Sprint(serial)
		placement := match(t, p).Placement
		for i, l := range placement {
			at[i][l] += 1.0 / pools
			if i > 0 && l == placement[i-1] {
				withNext[i-1] += 1.0 / pools
			}
		}
	}
	const fourErrors = 0.028
	for i := range at {
		require.InDeltaSlice(t, slices.Repeat([]float64{0.25}, locations), at[i][:], fourErrors)
	}
	require.InDeltaSlice(t, slices.Repeat([]float64{2.0 / 11}, people-1), withNext[:], fourErrors)
}

func TestScaleOfScoresChangesNothing(t *testing.T) {
	kind{people: 20, locations: 5}.each(t, 50, func(p *pool.Pool, _ *rand.Rand) {
		want := match(t, p).Placement
		for _, factor := range []float64{0x1p-900, 0x1p900} {
			scores := p.Scores.Clone()
			for at := range scores.Data {
				scores.Data[at] *= factor
			}
			require.Equal(t, want, match(t, p.WithScores(scores)).Placement)
		}
	})
}

func TestEmptyPools(t *testing.T) {
	family := blank(2)
	family.People[0].Size = 3
	for _, p := range []*pool.Pool{blank(0), blank(0, 2), blank(2), blank(2, 0, 0), family} {
		require.Zero(t, match(t, p).Placed)
		require.True(t, repair(t, p, 1).Verified)
		require.Equal(t, match(t, p).Placement, lottery(t, p, 1))
	}
}

func TestHugeCapacityAndSize(t *testing.T) {
	p := scored([]int{math.MaxInt, 1}, []float64{0.1, 0.9}, []float64{0.1, 0.8})
	require.Equal(t, pool.Placement{1, 0}, match(t, p).Placement)
	p.People[0].Size = 1 << 29
	require.Equal(t, pool.Placement{0, 1}, match(t, p).Placement)
	p.People[0].Size = math.MaxInt
	_, err := solver.Match(p)
	require.ErrorIs(t, err, solver.ErrRange)
}

func TestRefusals(t *testing.T) {
	crowded := blank(4, 1, 5, 0)
	crowded.People[0].Fixed, crowded.People[1].Fixed, crowded.People[2].Fixed = 0, 0, 2
	for _, solve := range []func(*pool.Pool) error{
		func(p *pool.Pool) error { _, err := solver.Match(p); return err },
		func(p *pool.Pool) error { _, err := solver.Repair(p, 1); return err },
		func(p *pool.Pool) error { _, err := solver.Lottery(p, 1); return err },
	} {
		require.ErrorIs(t, solve(blank(1, -1)), pool.ErrInvalid)
		require.ErrorIs(t, solve(crowded), solver.ErrInfeasible)
		require.EqualError(t, solve(crowded), "placements exceed capacity: fixed cases at "+
			"L0 (places needed 2, capacity 1), L2 (places needed 1, capacity 0)")
	}
}
