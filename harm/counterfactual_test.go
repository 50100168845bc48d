package harm_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
)

// mixedPool has one person of each kind, and a placement that treats each differently.
func mixedPool() (*pool.Pool, pool.Placement) {
	p := smallPool(
		row{east, pool.Employed, [2]float64{0.1, 0.2}},        // stays
		row{east, pool.Employed, [2]float64{0.9, 0.6}},        // moves
		row{west, pool.Unemployed, [2]float64{0.5, 0.1}},      // moves, with three dependants
		row{west, pool.Employed, [2]float64{0.7, 0.7}},        // is left unplaced
		row{pool.None, pool.Unemployed, [2]float64{0.2, 0.4}}, // gets a place
		row{east, pool.Unknown, [2]float64{0.8, 0.8}},
		row{east, pool.Employed, [2]float64{0.3, 0.3}}, // seeks no job
	)
	p.People[2].Size, p.People[6].JobSeeker = 4, false
	return p, pool.Placement{east, west, east, pool.None, west, west, west}
}

func TestEachKindOfPersonCountsAsDefined(t *testing.T) {
	p, placement := mixedPool()
	effect, err := harm.Counterfactual(p, placement, p.Truth)
	require.NoError(t, err)
	require.InDelta(t, 1+0.6+0.5+0+0.4, effect.Expected(), exact)
	require.True(t, effect.Harmed())

	tally := harm.NewTally(harm.Options{})
	r := add(t, tally, p, []harm.Policy{{Name: harm.Matcher, Placement: placement}}, nil)[0]
	require.Equal(t, []int{7, 1, 5, 3, 4, 2, -2, 1},
		[]int{r.People, r.Unplaced, r.Counted, r.Employed, r.Moved, r.MovedEmployed, r.LeastGain, r.MostGain})
	require.Equal(t, []int{5, 3, 4}, []int{effect.Counted, effect.Employed, effect.Moved})
	require.InDelta(t, -0.5, *r.ExpectedGain, exact)
	require.InDelta(t, (0.1+0.6+0.5+0.4+0.8+0.3)/2, r.TotalScore, exact)
	none, one := 0.4*0.5*0.6, 0.6*0.5*0.6+0.4*0.5*0.6+0.4*0.5*0.4
	require.InDelta(t, none+one, *r.ChanceOfHarm, exact)

	summary, s := tally.Summary(), matcherOf(tally)
	require.Equal(t, 1, summary.Recorded.Unknown)
	require.InDelta(t, 0.6, *summary.Recorded.Utility, exact)
	require.InDelta(t, 0.5, *s.Utility, exact)
	require.Equal(t, &harm.Interval{0.2, 0.8}, s.UtilityBounds)
	require.InDelta(t, (1.6-1.8)/2/5, *s.ClaimedGain, exact)
	require.Contains(t, strings.Join(summary.Warnings, "\n"), "leaves unplaced")
}

func TestRoundingIsNotHarm(t *testing.T) {
	rows, placement := make([]row, 10), make(pool.Placement, 10)
	for i := range rows {
		rows[i], placement[i] = row{east, pool.Unemployed, [2]float64{0.1, 0.1}}, west
	}
	rows[0].outcome = pool.Employed
	p := smallPool(rows...)
	effect, err := harm.Counterfactual(p, placement, p.Truth)
	require.NoError(t, err)
	require.Negative(t, effect.Gain)
	require.False(t, effect.Harmed())

	tally := harm.NewTally(harm.Options{})
	require.False(t, *add(t, tally, p, []harm.Policy{{Name: harm.Matcher, Placement: placement}}, nil)[0].Harmed)
	require.Equal(t, []harm.GainBin{{From: 0, To: 0.005, Pools: 1}}, tally.Details().Histograms[harm.Matcher])
}

func TestWithoutEvidenceOnlyBoundsAreGiven(t *testing.T) {
	p, placement := mixedPool()
	tally := harm.NewTally(harm.Options{})
	r := add(t, tally, withoutTruth(p), []harm.Policy{{Name: harm.Matcher, Placement: placement}}, nil)[0]
	require.Nil(t, r.ExpectedGain)
	require.False(t, *r.Certified)
	text := asJSON(t, tally.Summary())
	for _, want := range []string{
		`"pools":1,"people":7,"evidence":"bounds"`, `"recorded":{"utility":0.6`, `"harmed_share":null`, `"certified_share":0,`,
		`"moved_share":0.8`, `"utility":null`, `"utility_bounds":[0.2,0.8]`, `"utility_interval":null`, `"verdict":"inconclusive"`,
	} {
		require.Contains(t, text, want)
	}
}

func TestPoolsWithoutOutcomesDiluteNoShare(t *testing.T) {
	p, placement := mixedPool()
	tally := harm.NewTally(harm.Options{})
	pending := add(t, tally, smallPool(row{east, pool.Unknown, [2]float64{1, 1}}),
		[]harm.Policy{{Name: harm.Matcher, Placement: pool.Placement{west}}}, nil)[0]
	require.Nil(t, pending.Certified)
	require.Nil(t, matcherOf(tally).HarmedShare)
	add(t, tally, smallPool(), []harm.Policy{{Name: harm.Matcher}}, nil)
	add(t, tally, p, []harm.Policy{{Name: harm.Matcher, Placement: placement}}, nil)
	require.Equal(t, 3, tally.Summary().Pools)
	require.InDelta(t, 1, *matcherOf(tally).HarmedShare, 0)
	require.InDelta(t, 0, *matcherOf(tally).CertifiedShare, 0)
}

func TestDeployedHarmIsTheAlgorithmDoingWorse(t *testing.T) {
	p := smallPool(
		row{east, pool.Unemployed, [2]float64{0.1, 0.9}},
		row{west, pool.Employed, [2]float64{0.5, 0.5}},
		row{east, pool.Employed, [2]float64{0.2, 0.2}},
		row{west, pool.Employed, [2]float64{0.2, 0.2}},
	)
	for i, l := range []int{west, east, east, pool.None} {
		p.People[i].Baseline = l
	}
	tally := harm.NewTally(harm.Options{})
	r := add(t, tally, p, matcher(t, p), nil)[1]
	require.Equal(t, 3, r.Counted, "a blank baseline is missing data")
	require.InDelta(t, -0.4, *r.ExpectedGain, exact)
	require.InDelta(t, 0.9*0.5, *r.ChanceOfHarm, exact)
	require.Equal(t, []int{-1, 1}, []int{r.LeastGain, r.MostGain})
	summary := tally.Summary()
	require.Equal(t, []string{harm.Deployed, harm.Matcher}, summary.Names())
	s := summary.Policies[harm.Deployed]
	require.InDeltaSlice(t, []float64{1, 2. / 3, 0.8, -0.4 / 3}, []float64{*s.HarmedShare, *s.Utility, *s.BaselineUtility, *s.Gain}, exact)
	require.Contains(t, strings.Join(summary.Warnings, "\n"), "no baseline location (1)")

	// With too few places, the baseline gives the last person's place to someone else.
	p.People[0].Location = pool.None
	r = add(t, harm.NewTally(harm.Options{}), p, []harm.Policy{{Name: harm.Deployed}}, nil)[0]
	require.Equal(t, 4, r.Counted)
	require.InDelta(t, 0.6, *r.ExpectedGain, exact)
}

func TestBadInputLeavesTheTallyUnchanged(t *testing.T) {
	p, placement := mixedPool()
	good := harm.Policy{Name: harm.Matcher, Placement: placement}
	tally := harm.NewTally(harm.Options{})
	add(t, tally, p, []harm.Policy{good}, nil)
	before := figures(t, tally)
	refused := func(want error, p *pool.Pool, other harm.Policy, estimates *harm.Estimates) {
		t.Helper()
		_, err := tally.Add(p, []harm.Policy{good, other}, estimates)
		require.ErrorIs(t, err, want)
		require.NotContains(t, err.Error(), "person-")
		require.Equal(t, before, figures(t, tally))
	}
	second := harm.Policy{Name: "second", Placement: placement}
	refused(harm.ErrInput, p, good, nil)
	refused(harm.ErrInput, p, harm.Policy{Name: "short", Placement: placement[1:]}, nil)
	refused(harm.ErrInput, p, harm.Policy{Name: "astray", Placement: pool.Placement{0, 0, 0, 0, 0, 0, 2}}, nil)
	refused(harm.ErrInput, withoutTruth(p), second, &harm.Estimates{})
	refused(harm.ErrMismatch, withoutTruth(p), second, nil)
	refused(pool.ErrInvalid, p.WithScores(pool.Matrix{}), second, nil)
	p.Truth.Set(1, west, math.NaN())
	refused(harm.ErrInput, p, second, nil)

	_, err := harm.NewTally(harm.Options{GroupBy: []string{"sex"}}).Add(p, nil, nil)
	require.ErrorIs(t, err, harm.ErrInput)
	_, err = harm.Counterfactual(p, placement, pool.Matrix{})
	require.ErrorIs(t, err, harm.ErrInput)
}

// The table is that of Lee, Corvelo Benz, Thejaswi and Gomez-Rodriguez (2024), on 500 pools.
func TestPublishedResultsAreReproduced(t *testing.T) {
	const pools = 400
	file, err := os.Open("testdata/paper_harm.csv")
	require.NoError(t, err)
	defer file.Close()
	table, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	for level, line := range table[1:] {
		paper := map[string]float64{}
		for column, name := range table[0] {
			paper[name], err = strconv.ParseFloat(line[column], 64)
			require.NoError(t, err)
		}
		tally := harm.NewTally(harm.Options{})
		for _, p := range simulated(t, pools, 100, paper["noise"], uint64(level)) {
			add(t, tally, p, threePolicies(t, p), nil)
		}
		summary := tally.Summary()
		require.InDelta(t, paper["recorded_utility"], *summary.Recorded.Utility, 0.01)
		for name, s := range summary.Policies {
			want := paper[name+"_harmed_pct"] / 100
			standardError := math.Sqrt(want * (1 - want) * (1./pools + 1./500))
			require.InDelta(t, want, *s.HarmedShare, 3*standardError, "%s at noise %s", name, line[0])
			require.InDelta(t, paper[name+"_utility"], *s.Utility, 0.01, "%s at noise %s", name, line[0])
		}
		require.InDelta(t, 1, *summary.Policies[harm.Hindsight].CertifiedShare, 0)
	}
}

func ExampleCounterfactual() {
	// Two people found work in the East, and would each have a 70% chance in the West.
	worker := row{east, pool.Employed, [2]float64{0.6, 0.7}}
	p := smallPool(worker, worker)
	effect, err := harm.Counterfactual(p, pool.Placement{west, west}, p.Truth)
	fmt.Printf("%.1f jobs, harmed: %v, %v\n", effect.Gain, effect.Harmed(), err)
	// Output: -0.6 jobs, harmed: true, <nil>
}
