package harm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
)

func wrongOutcomes(e *harm.Estimates) { fill(e.Outcome, 0.4) }

func TestEitherModelMayBeWrong(t *testing.T) {
	pools := simulated(t, 500, 100, 1, 1)
	truth := *matcherOf(trueAudit(t, pools)).Gain

	s := matcherOf(estimatedAudit(t, pools, harm.Options{}, wrongOutcomes))
	require.Negative(t, *s.ModelGain)
	require.InDelta(t, truth, *s.Gain, 0.015)

	s = matcherOf(estimatedAudit(t, pools, harm.Options{}, func(e *harm.Estimates) { fill(e.Placement, 0.2) }))
	require.InDelta(t, truth, *s.ModelGain, exact)
	require.InDelta(t, truth, *s.Gain, 0.01)
	require.Equal(t, harm.Better, s.Verdict)
}

func TestRecordedPropensityReplacesTheModel(t *testing.T) {
	pools := simulated(t, 30, 100, 1, 2)
	want := *matcherOf(estimatedAudit(t, pools, harm.Options{}, wrongOutcomes)).Gain
	bothWrong := func(e *harm.Estimates) { wrongOutcomes(e); fill(e.Placement, 0.9) }
	require.Less(t, *matcherOf(estimatedAudit(t, pools, harm.Options{}, bothWrong)).Gain, want-0.1)
	for _, p := range pools {
		for i := range p.People {
			p.People[i].Propensity = float64(p.Capacity[p.People[i].Location]) / 100
		}
	}
	require.InDelta(t, want, *matcherOf(estimatedAudit(t, pools, harm.Options{}, bothWrong)).Gain, exact)
}

func TestSummaryFollowsFromThePoolResults(t *testing.T) {
	tally, byPolicy := harm.NewTally(harm.Options{}), map[string][]harm.PoolResult{}
	for _, p := range simulated(t, 200, 60, 1, 3) {
		for _, r := range add(t, tally, withoutTruth(p), threePolicies(t, p), lotteryEstimates(p)) {
			byPolicy[r.Policy] = append(byPolicy[r.Policy], r)
		}
	}
	one := map[bool]float64{true: 1}
	for name, s := range tally.Summary().Policies {
		total := make([]float64, 9)
		for _, r := range byPolicy[name] {
			for j, part := range []float64{
				one[*r.Harmed] * 60, one[*r.Certified] * 60, float64(r.Moved), float64(r.LeastGain), float64(r.MostGain),
				*r.ExpectedGain, *r.CorrectedGain, float64(r.Employed) + *r.CorrectedGain, r.TotalScore,
			} {
				total[j] += part / 12_000
			}
		}
		require.InDeltaSlice(t, total, []float64{
			*s.HarmedShare, *s.CertifiedShare, *s.MovedShare, s.GainBounds[0], s.GainBounds[1],
			*s.ModelGain, *s.Gain, *s.Utility, s.TotalScore / 12_000,
		}, exact, name)
		require.Equal(t, name == harm.Hindsight, math.Abs(*s.Gain-*s.ModelGain) < exact, name)
	}
}

func TestIntervalIsThatOfResamplingPools(t *testing.T) {
	tally := harm.NewTally(harm.Options{})
	var results []harm.PoolResult
	for _, p := range append(simulated(t, 150, 20, 1, 4), simulated(t, 100, 120, 1, 5)...) {
		results = append(results, add(t, tally, withoutTruth(p), matcher(t, p), lotteryEstimates(p))...)
	}
	random := rand.New(rand.NewPCG(1, 1))
	gains, utilities := make([]float64, 4000), make([]float64, 4000)
	for b := range gains {
		var gain, employed, counted float64
		for range results {
			r := &results[random.IntN(len(results))]
			gain, employed, counted = gain+*r.CorrectedGain, employed+float64(r.Employed), counted+float64(r.Counted)
		}
		gains[b], utilities[b] = gain/counted, (employed+gain)/counted
	}
	s := matcherOf(tally)
	require.InEpsilon(t, 2*1.96*stat.StdDev(gains, nil), width(s.GainInterval), 0.05)
	require.InEpsilon(t, 2*1.96*stat.StdDev(utilities, nil), width(s.UtilityInterval), 0.05)
}

func TestIntervalsCoverWithFewPools(t *testing.T) {
	for _, pools := range []int{1, 2, 6} {
		covered := 0
		for seed := range uint64(100) {
			history := simulated(t, pools, 600/pools, 1, seed)
			if holds(matcherOf(estimatedAudit(t, history, harm.Options{}, wrongOutcomes)).GainInterval, *matcherOf(trueAudit(t, history)).Gain) {
				covered++
			}
		}
		require.GreaterOrEqual(t, covered, 90, "%d pools", pools)
	}
}

func TestMembersOfACaseAreOneUnit(t *testing.T) {
	single := simulated(t, 1, 200, 1, 6)[0]
	placement := matcher(t, single)[0].Placement
	twins := *single
	twins.People = nil
	for j := range 400 {
		twin := single.People[j%200]
		twin.CaseID, twin.ID = twin.ID, fmt.Sprint(j)
		twins.People = append(twins.People, twin)
	}
	twins.Scores.Data = append(single.Scores.Clone().Data, single.Scores.Data...)
	twins.Truth.Data = append(single.Truth.Clone().Data, single.Truth.Data...)
	tally := harm.NewTally(harm.Options{})
	add(t, tally, &twins, []harm.Policy{{Name: harm.Matcher, Placement: append(placement, placement...)}}, nil)
	require.InDelta(t, width(matcherOf(trueAudit(t, []*pool.Pool{single})).GainInterval), width(matcherOf(tally).GainInterval), 1e-9)
	require.Contains(t, tally.Summary().Warnings[0], "too few pools")
}

func TestWeakEvidenceIsInconclusive(t *testing.T) {
	everyone := func(change func(*pool.Person)) []*pool.Pool {
		pools := simulated(t, 60, 100, 1, 7)
		for _, p := range pools {
			for i := range p.People {
				change(&p.People[i])
			}
		}
		return pools
	}
	unchanged := func(*pool.Person) {}
	for _, test := range []struct {
		reason string
		pools  []*pool.Pool
		spoil  func(*harm.Estimates)
	}{
		{"Too few outcomes", simulated(t, 1, 99, 1, 7), nil},
		{"Too few outcomes", everyone(func(p *pool.Person) { p.Outcome = pool.Employed }), nil},
		{"evidence on the moves is worth", simulated(t, 1, 150, 1, 7), nil},
		{"100% of the moves", everyone(unchanged), func(e *harm.Estimates) { fill(e.Placement, 0) }},
		{"100% of the moves", everyone(func(p *pool.Person) { p.Propensity = 1 }), nil},
		{"stand in for only", everyone(unchanged), func(e *harm.Estimates) { fill(e.Placement, 0.9) }},
		{"no evidence", everyone(func(p *pool.Person) {
			if p.Location == 1 {
				p.Outcome = pool.Unknown
			}
		}), nil},
	} {
		tally := estimatedAudit(t, test.pools, harm.Options{}, test.spoil)
		s := matcherOf(tally)
		require.Equal(t, harm.Inconclusive, s.Verdict)
		require.Contains(t, s.Reason, test.reason)
		require.Nil(t, s.Sensitivity)
		if test.reason != "Too few outcomes" {
			require.Contains(t, strings.Join(tally.Summary().Warnings, "\n"), "Poor overlap")
			require.True(t, holds(s.GainInterval, 0), test.reason)
		}
	}
}

func TestTheSensitivityShiftOverturnsTheVerdict(t *testing.T) {
	pools := simulated(t, 400, 100, 1, 8)
	s := matcherOf(estimatedAudit(t, pools, harm.Options{}, nil))
	require.Equal(t, harm.Better, s.Verdict)
	require.InDelta(t, s.GainInterval[0], s.Sensitivity.Shift**s.MovedShare, exact)

	// A factor with a risk ratio of E on both sides can bias a rate by E*E / (2E - 1).
	e, moved := s.Sensitivity.EValue, (*s.Gain-s.GainBounds[0]) / *s.MovedShare
	require.InDelta(t, moved-s.Sensitivity.Shift, moved/(e*e/(2*e-1)), 1e-9)
}

func TestAnEarlierFitAllowsForItsSizeAndForChangedTimes(t *testing.T) {
	pools := simulated(t, 300, 100, 1, 9)
	truth := *matcherOf(trueAudit(t, pools)).Gain
	large := matcherOf(estimatedAudit(t, pools, harm.Options{EarlierOutcomes: 500_000}, nil))
	require.InDelta(t, truth, *large.Gain, exact)
	require.Equal(t, harm.Better, large.Verdict)

	small := matcherOf(estimatedAudit(t, pools, harm.Options{EarlierOutcomes: 1000}, nil))
	require.Equal(t, harm.Inconclusive, small.Verdict)

	boom := matcherOf(estimatedAudit(t, pools, harm.Options{EarlierOutcomes: 500_000}, func(e *harm.Estimates) {
		for at := range e.Outcome.Data {
			e.Outcome.Data[at] = max(e.Outcome.Data[at]-0.1, 0)
		}
	}))
	require.Negative(t, *boom.Gain)
	require.Equal(t, harm.Inconclusive, boom.Verdict)
	require.True(t, holds(boom.GainInterval, truth))
}

func TestAdviceIsJudgedByTheOutcomeModel(t *testing.T) {
	tally := harm.NewTally(harm.Options{})
	for _, p := range simulated(t, 100, 100, 1, 10) {
		advice := p.Recorded()
		copy(advice[:10], matcher(t, p)[0].Placement)
		add(t, tally, withoutTruth(p), []harm.Policy{{Name: harm.Advised, Placement: advice}}, lotteryEstimates(p))
	}
	s := tally.Summary().Policies[harm.Advised]
	require.InDelta(t, *s.ModelGain, *s.Gain, exact)
	require.False(t, s.Overlap.Poor)
	require.Less(t, width(s.GainInterval), 0.02)
}

func TestPoolsThatDifferBeyondTheModelAreNoticed(t *testing.T) {
	pools := simulated(t, 150, 100, 1, 11)
	fair := estimatedAudit(t, pools, harm.Options{}, nil).Summary()
	require.InDelta(t, 1, fair.Dispersion.Ratio, 0.3)
	require.Empty(t, fair.Warnings)

	shift := 0.1
	tally := estimatedAudit(t, pools, harm.Options{}, func(e *harm.Estimates) {
		shift = -shift
		for at, chance := range e.Outcome.Data {
			e.Outcome.Data[at] = min(max(chance+shift, 0), 1)
		}
	})
	require.True(t, tally.Summary().Dispersion.Poor)
	require.Contains(t, tally.Summary().Warnings[0], "each pool's figures are unreliable")
	require.InDelta(t, *fair.Policies[harm.Matcher].Gain, *matcherOf(tally).Gain, 0.01)
}

func TestAllowanceForPoolsSurvivesStorageAndMerging(t *testing.T) {
	pools := simulated(t, 4, 100, 1, 11)
	total := estimatedAudit(t, pools[:2], harm.Options{}, nil)
	require.False(t, total.Summary().Dispersion.PoolsDiffer)
	data, err := estimatedAudit(t, pools[2:], harm.Options{}, func(e *harm.Estimates) { e.PoolsDiffer = true }).MarshalBinary()
	require.NoError(t, err)
	var stored harm.Tally
	require.NoError(t, stored.UnmarshalBinary(data))
	require.NoError(t, total.Merge(&stored))
	require.True(t, total.Summary().Dispersion.PoolsDiffer)
}
