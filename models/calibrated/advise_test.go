package calibrated

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/models/internal/histories"
	"github.com/matchaudit/matchaudit/pool"
)

func advise(t *testing.T, m *Model, p *pool.Pool, maxHarm float64) Advice {
	t.Helper()
	advice, err := m.Advise(p, maxHarm)
	require.NoError(t, err)
	require.LessOrEqual(t, advice.ChanceOfHarm, maxHarm)
	require.InDelta(t, advice.ExpectedGain, floats.Sum(advice.Gain), 1e-9)
	return advice
}

func TestAdviceKeepsTrueHarmWithinTheLimit(t *testing.T) {
	for noise, leastKept := range map[float64]float64{0: 0, 0.875: 0.5} {
		pools := histories.Simulated(t, 750, noise, 0.6)
		m, test := train(t, pools[:450], histories.Features), pools[450:]
		harmed, gain := truly(t, test, func(p *pool.Pool) pool.Placement { return advise(t, m, p, 0.1).Placement })
		_, whole := truly(t, test, func(p *pool.Pool) pool.Placement { return place(t, m, p) })
		assert.LessOrEqual(t, harmed, 0.12, noise)
		assert.GreaterOrEqual(t, gain, leastKept*whole, noise)
	}
}

func TestAdviceRespectsTheRules(t *testing.T) {
	pools := histories.Caseloads(t, 60, 40)
	m := train(t, pools[6:], histories.CaseloadFeatures)
	for _, p := range pools[:6] {
		// One case has no proposal, and one is proposed where it has no score.
		p.People[9].Location = pool.None
		p.Scores.Set(10, p.People[10].Location, pool.Forbidden())
		assert.Equal(t, p.Recorded(), advise(t, m, p, 0).Placement)

		advice := advise(t, m, p, 0.3)
		require.Positive(t, advice.ExpectedGain)
		require.GreaterOrEqual(t, advise(t, m, p, 1).ExpectedGain, advice.ExpectedGain)
		require.Equal(t, advice, advise(t, m, histories.WithOutcomes(p, pool.Employed), 0.3))
		require.Equal(t, advice.Gain, histories.Backward(advise(t, m, histories.Reversed(p), 0.3).Gain))
		for l, taken := range p.Occupancy(advice.Placement) {
			require.LessOrEqual(t, taken, p.Capacity[l])
		}
		for _, c := range p.Cases() {
			for _, i := range c.Members {
				l, proposed := advice.Placement[i], p.People[i].Location
				require.Equal(t, advice.Placement[c.Members[0]], l)
				if l == proposed {
					require.Zero(t, advice.Gain[i])
					continue
				}
				require.NotContains(t, []int{l, proposed}, pool.None)
				require.Equal(t, pool.None, c.Fixed)
				require.False(t, pool.IsForbidden(p.Scores.At(i, l)))
			}
		}
	}
}

func TestAdviceOnFaultyProposals(t *testing.T) {
	pools := histories.Caseloads(t, 18, 40)
	m := train(t, pools, histories.CaseloadFeatures)
	for _, limit := range []float64{-0.1, 1.1, math.NaN()} {
		_, err := m.Advise(pools[0], limit)
		require.ErrorIs(t, err, ErrLimit)
	}

	overfull := pools[0]
	overfull.Capacity[1] = 1
	assert.LessOrEqual(t, overfull.Occupancy(advise(t, m, overfull, 1).Placement)[1], overfull.Occupancy(overfull.Recorded())[1])

	blank := pools[1]
	want := blank.Recorded()
	blank.People[0].Location, blank.People[2].Location = pool.None, pool.None
	assert.Equal(t, want, advise(t, m, blank, 0).Placement)

	pools[2].People[0].Location = 1
	_, err := m.Advise(pools[2], 0.1)
	require.ErrorContains(t, err, "fixed to Town is proposed for Coast")
	pools[3].People[1].Location, pools[3].People[2].Location = 0, 1
	_, err = m.Advise(pools[3], 0.1)
	require.ErrorIs(t, err, ErrProposal)
}

func TestChanceOfMoreAgreesWithSimulation(t *testing.T) {
	const draws = 10_000
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		pairs           int
		lead, deviation float64
	}{{1, 0.2, 0.05}, {10, 1.7, 0.2}, {mostExact, 9, 4}} {
		trials, more := slices.Repeat([]float64{0.3, 0.8}, c.pairs), 0.0
		mean := floats.Sum(trials)
		for range draws {
			successes := 0.0
			for _, p := range trials {
				if random.Float64() < p {
					successes++
				}
			}
			if successes > mean+c.lead+c.deviation*random.NormFloat64() {
				more++
			}
		}
		assert.InDelta(t, more/draws, poissonBinomialTail(trials, c.lead, c.deviation), 0.012)
	}
}
