package solver_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func lottery(t *testing.T, p *pool.Pool, seed uint64) pool.Placement {
	t.Helper()
	placement, err := solver.Lottery(p, seed)
	require.NoError(t, err)
	requireFeasible(t, p, placement)
	return placement
}

func TestLotteryPlacesTheMostAndIgnoresScores(t *testing.T) {
	for _, k := range []kind{{people: 40, locations: 6}, {people: 14, locations: 4, families: true}} {
		k.each(t, 300, func(p *pool.Pool, random *rand.Rand) {
			drawn := lottery(t, p, 3)
			placed, _ := total(p, drawn)
			require.Equal(t, match(t, p).Placed, placed)
			for at := range p.Scores.Data {
				p.Scores.Data[at] += 5 * random.Float64()
			}
			require.Equal(t, drawn, lottery(t, p, 3))
		})
	}
}

func TestLotteryDealsPlacesEvenly(t *testing.T) {
	const draws = 6000
	for _, test := range []struct {
		pool *pool.Pool
		want map[string]float64
	}{
		{blank(3, 2, 1), map[string]float64{"[0 0 1]": 1.0 / 3, "[0 1 0]": 1.0 / 3, "[1 0 0]": 1.0 / 3}},
		{blank(1, 9, 1), map[string]float64{"[0]": 0.9, "[1]": 0.1}},
		{blank(2, 1), map[string]float64{"[0 -1]": 0.5, "[-1 0]": 0.5}},
	} {
		got := map[string]float64{}
		for seed := range uint64(draws) {
			got[fmt.Sprint(lottery(t, test.pool, seed))] += 1.0 / draws
		}
		require.InDeltaMapValues(t, test.want, got, 0.025)
	}
}
