package harm_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
)

// history is weekly pools of people placed East or West by a coin, and a policy that sends everyone West.
type history struct {
	pools, size int
	// east and west are the chances of work of the people placed there, given a person's number.
	east, west func(person int) float64
	options    harm.Options
	// shares makes each outcome its chance.
	shares bool
}

func chance(value float64) func(int) float64 { return func(int) float64 { return value } }

// tally judges the history by a model that gives everyone the chances of person -1.
func (h history) tally(t *testing.T, seed uint64) *harm.Tally {
	random := rand.New(rand.NewPCG(seed, 0))
	tally := harm.NewTally(h.options)
	for week := range h.pools {
		p := smallPool(make([]row, h.size)...)
		p.Date = time.Date(2024, 1, 1+7*week, 0, 0, 0, 0, time.UTC)
		p.AttributeNames = []string{"kind"}
		estimates := &harm.Estimates{Outcome: pool.NewMatrix(h.size, 2), Placement: pool.NewMatrix(h.size, 2)}
		fill(estimates.Placement, 0.5)
		placement := make(pool.Placement, h.size)
		for i := range p.People {
			person := &p.People[i]
			person.Attributes = []string{[]string{"even", "odd"}[i%2]}
			person.Location = random.IntN(2)
			work := []float64{h.east(i), h.west(i)}[person.Location]
			if h.shares {
				person.SetWork(work)
			} else if random.Float64() < work {
				person.SetWork(1)
			} else {
				person.SetWork(0)
			}
			copy(estimates.Outcome.Row(i), []float64{h.east(-1), h.west(-1)})
			placement[i] = west
		}
		add(t, tally, withoutTruth(p), []harm.Policy{{Name: harm.Matcher, Placement: placement}}, estimates)
	}
	return tally
}

func TestTheRangesEndAtTheSharpBounds(t *testing.T) {
	for _, c := range []struct{ q, least, most float64 }{{0.3, 0.15, 0.6}, {0.8, 0.6, 0.9}} {
		h := history{pools: 400, size: 100, east: chance(0.5), west: chance(c.q), options: harm.Options{Confounding: 2}}
		got := matcherOf(h.tally(t, 1)).Confounding
		require.Equal(t, 2.0, got.Factor)
		// Half of the people move, from a chance of 0.5.
		sharp := harm.Interval{(c.least - 0.5) / 2, (c.most - 0.5) / 2}
		require.InDelta(t, sharp[0]-0.008, got.GainInterval[0], 0.008)
		require.InDelta(t, sharp[1]+0.008, got.GainInterval[1], 0.008)
	}
}

func TestAFactorOfOneGivesTheOrdinaryIntervals(t *testing.T) {
	h := history{pools: 50, size: 20, east: chance(0.4), west: chance(0.5), options: harm.Options{Confounding: 1}}
	got := matcherOf(h.tally(t, 2))
	require.Equal(t, *got.GainInterval, got.Confounding.GainInterval)
	require.InDeltaSlice(t, got.HarmedShareInterval[:], got.Confounding.HarmedShareInterval[:], 1e-9)
}

func TestTheVerdictBreaksAtTheFactorGiven(t *testing.T) {
	for _, q := range []float64{0.2, 0.55, 0.7} {
		h := history{pools: 100, size: 40, east: chance(0.4), west: chance(q)}
		tally := h.tally(t, 3)
		factor := *matcherOf(tally).Confounding.BreaksAt
		for scale, broken := range map[float64]bool{0.98: false, 1.02: true} {
			h.options.Confounding = scale * factor
			require.Equal(t, broken, holds(&matcherOf(h.tally(t, 3)).Confounding.GainInterval, 0), "chance %v", q)
		}
		curve := tally.Details().Ranges[harm.Matcher]
		require.Equal(t, *matcherOf(tally).GainInterval, curve[0].GainInterval)
		require.Greater(t, width(&curve[5].GainInterval), width(&curve[4].GainInterval))
	}
	same := history{pools: 100, size: 40, east: chance(0.4), west: chance(0.4)}
	require.Nil(t, matcherOf(same.tally(t, 3)).Confounding.BreaksAt)
}

// wrongBy is a chance that the model misses by some amount.
func wrongBy(model, by float64) func(int) float64 {
	return func(person int) float64 {
		if person < 0 {
			return model
		}
		return model + by
	}
}

func TestTheHarmedShareIntervalAllowsForAWrongModel(t *testing.T) {
	right := history{pools: 300, size: 20, east: chance(0.4), west: chance(0.42)}
	wrong := right
	wrong.west = wrongBy(0.52, -0.1)
	truth, got := *matcherOf(right.tally(t, 4)).HarmedShare, matcherOf(wrong.tally(t, 4))
	require.Less(t, *got.HarmedShare, truth-0.15)
	require.True(t, holds(got.HarmedShareInterval, truth))
	require.Less(t, width(matcherOf(right.tally(t, 4)).HarmedShareInterval), 0.25)
}

func TestAGroupsHarmedShareIsRightThoughItIsNoFeature(t *testing.T) {
	byKind := func(mean float64) func(int) float64 {
		return func(person int) float64 { return wrongBy(mean, 0.15-0.3*float64(person%2))(person) }
	}
	h := history{pools: 400, size: 80, east: byKind(0.45), west: byKind(0.5), options: harm.Options{GroupBy: []string{"kind"}}}
	for _, group := range h.tally(t, 5).Details().Groups {
		// Twenty moves that gain 0.05 each lose in about a third of the pools.
		require.InDelta(t, 0.33, *group.HarmedShare, 0.07, group.Value)
		require.True(t, holds(group.HarmedShareInterval, 0.33))
	}
}

func TestManyGroupsGiveFewFalseVerdicts(t *testing.T) {
	falseVerdicts := 0
	for seed := range uint64(40) {
		pools := simulated(t, 30, 100, 1, seed)
		relabel(pools, func(n int) string { return string(rune('a' + n%20)) })
		tally := harm.NewTally(harm.Options{GroupBy: []string{"kind"}})
		random := rand.New(rand.NewPCG(seed, 1))
		for _, p := range pools {
			fill(p.Truth, 0.5)
			for i := range p.People {
				p.People[i].SetWork(float64(random.IntN(2)))
			}
			add(t, tally, p, matcher(t, p), nil)
		}
		for _, group := range tally.Details().Groups {
			if group.Verdict != harm.Inconclusive {
				falseVerdicts++
			}
		}
	}
	// Unadjusted intervals would give about 40.
	require.LessOrEqual(t, falseVerdicts, 6)
}

func TestTheMonitorIntervalIsWiderByTheMixturesFactor(t *testing.T) {
	h := history{pools: 100, size: 20, east: chance(0.4), west: chance(0.5)}
	got := matcherOf(h.tally(t, 6))
	require.InDelta(t, 1.5486, width(got.MonitorInterval)/width(got.GainInterval), 1e-4)
	h.options.PlannedOutcomes = 100_000
	require.Greater(t, width(matcherOf(h.tally(t, 6)).MonitorInterval), 2*width(got.MonitorInterval))
}

func TestTheOutcomesAskedForWouldDetectTwoPoints(t *testing.T) {
	h := history{pools: 100, size: 10, east: chance(0.4), west: chance(0.4)}
	needed := matcherOf(h.tally(t, 7)).ToDetect
	require.InDelta(t, float64(needed.MoreOutcomes)/10*7/30.44, *needed.Months, 0.1)
	h.pools += needed.MoreOutcomes / 10
	// A gain of 2 points is then 2.8 standard errors.
	require.InDelta(t, 0.02/2.8, width(matcherOf(h.tally(t, 7)).GainInterval)/2/1.96, 0.001)

	h.west = chance(0.6)
	require.Nil(t, matcherOf(h.tally(t, 7)).ToDetect)
}

func TestWeightsThatAddUpToTooManyGiveNoVerdict(t *testing.T) {
	got := matcherOf(estimatedAudit(t, simulated(t, 100, 100, 1, 8), harm.Options{}, func(e *harm.Estimates) {
		for at := range e.Placement.Data {
			e.Placement.Data[at] /= 3
		}
	}))
	require.Equal(t, harm.Inconclusive, got.Verdict)
	require.Contains(t, got.Reason, "times the number moved")
}

func TestOutcomesThatAreShares(t *testing.T) {
	tally := history{pools: 40, size: 20, east: chance(0.25), west: chance(0.5), shares: true}.tally(t, 9)
	summary, got := tally.Summary(), matcherOf(tally)
	moved := *got.MovedShare
	require.True(t, summary.Recorded.Shares)
	require.InDelta(t, 0.5-0.25*moved, *summary.Recorded.Utility, exact)
	require.InDelta(t, 0.25*moved, *got.Gain, exact)
	require.InDelta(t, 0.5, *got.Utility, exact)
	require.InDeltaSlice(t, []float64{-0.25 * moved, 0.75 * moved}, got.GainBounds[:], exact)
	require.Zero(t, *got.CertifiedShare)
	require.Equal(t, harm.Better, got.Verdict)
}
