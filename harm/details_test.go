package harm_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
)

// relabel replaces the attributes with one named "kind", whose value follows from a running count.
func relabel(pools []*pool.Pool, value func(n int) string) {
	n := 0
	for _, p := range pools {
		p.AttributeNames = []string{"kind"}
		for i := range p.People {
			p.People[i].Attributes = []string{value(n)}
			n++
		}
	}
}

func TestAGroupThatLosesWhileTheWholeGainsIsFlagged(t *testing.T) {
	pools := simulated(t, 100, 100, 1, 1)
	relabel(pools, func(n int) string { return map[bool]string{true: "secret-losers"}[n%20 == 0] })
	for _, p := range pools {
		for i := 0; i < len(p.People); i += 20 {
			clear(p.Truth.Row(i)[:3])
		}
	}
	tally := trueAudit(t, pools, "kind", "kind")
	groups, whole := tally.Details().Groups, matcherOf(tally)
	require.Len(t, groups, 2)
	rest, losers := groups[0], groups[1]
	require.Equal(t, []bool{false, true}, []bool{rest.Flagged, losers.Flagged})
	require.Equal(t, []harm.Verdict{harm.Better, harm.Worse}, []harm.Verdict{rest.Verdict, losers.Verdict})
	require.Greater(t, *losers.HarmedShare, *rest.HarmedShare)
	require.InDelta(t, *whole.Gain, 0.95**rest.Gain+0.05**losers.Gain, exact)

	summary := asJSON(t, tally.Summary())
	require.NotContains(t, summary, "secret")
	require.NotContains(t, summary, pools[0].ID)

	for _, g := range trueAudit(t, simulated(t, 200, 100, 0, 1), "sex").Details().Groups {
		require.Negative(t, *g.Gain)
		require.False(t, g.Flagged, "the whole loses too")
	}
}

func TestASmallGroupTakesTheNextSmallestIntoHiding(t *testing.T) {
	for smallest, want := range map[int][]string{9: {"medium", "small"}, 10: nil} {
		pools := simulated(t, 1, 100, 1, 2)
		relabel(pools, func(n int) string {
			return cmp.Or(map[bool]string{true: "small"}[n < smallest], map[bool]string{true: "medium"}[n < 40], "large")
		})
		var hidden []string
		for _, g := range trueAudit(t, pools, "kind").Details().Groups {
			if g.Hidden {
				hidden = append(hidden, g.Value)
			}
		}
		require.Equal(t, want, hidden)
	}
}

func TestAnAttributeWithAValueAPersonIsNotReported(t *testing.T) {
	pools := simulated(t, 8, 100, 1, 3)
	relabel(pools, func(n int) string { return fmt.Sprint("secret-", n) })
	tally := trueAudit(t, pools[:4], "kind")
	require.NoError(t, tally.Merge(trueAudit(t, pools[4:], "kind")))
	require.Empty(t, tally.Details().Groups)
	require.Contains(t, strings.Join(tally.Summary().Warnings, "\n"), `"kind" has more than 500 values`)
	require.Equal(t, figures(t, trueAudit(t, pools, "kind")), figures(t, tally))
}

func TestCalibrationFindsTheOverratedLocations(t *testing.T) {
	calibration := trueAudit(t, simulated(t, 100, 100, 1, 4)).Details().Calibration
	var overrated []string
	for _, c := range calibration {
		require.False(t, holds(&c.Interval, c.Score))
		require.True(t, holds(&c.Interval, c.Rate))
		if c.Score > c.Rate {
			overrated = append(overrated, c.Location)
		}
		counted := 0
		for _, point := range c.Curve {
			require.GreaterOrEqual(t, point.Counted, harm.MinGroup)
			counted += point.Counted
		}
		require.Equal(t, c.Counted, counted)
	}
	require.Len(t, calibration, 10)
	require.Equal(t, []string{"California", "Illinois", "Massachusetts", "New York", "Virginia"}, overrated)
}

func TestTrendChoosesItsUnit(t *testing.T) {
	start := time.Date(2020, time.January, 1, 23, 0, 0, 0, time.FixedZone("west", -5*60*60))
	for _, test := range []struct {
		daysApart, periods int
		unit               string
	}{{0, 1, "day"}, {2, 4, "month"}, {20, 13, "quarter"}, {100, 17, "year"}} {
		pools := simulated(t, 60, 12, 1, 5)
		for i, p := range pools {
			p.Date = start.AddDate(0, 0, i*test.daysApart)
		}
		tally := trueAudit(t, pools)
		details, gain := tally.Details(), 0.0
		require.Equal(t, test.unit, details.TrendUnit)
		require.Len(t, details.Trend, test.periods)
		require.Equal(t, "2020-01-01", details.Trend[0].Start.Format(time.DateOnly))
		for _, period := range details.Trend {
			gain += *period.Gain * float64(period.Pools) / 60
		}
		require.InDelta(t, *matcherOf(tally).Gain, gain, exact)
	}
}

func TestWorstPoolsAndHistogramAgreeWithTheResults(t *testing.T) {
	tally := harm.NewTally(harm.Options{})
	var shown []harm.PoolResult
	for _, p := range append(simulated(t, 60, harm.MinGroup, 0, 6), simulated(t, 60, harm.MinGroup-1, 0, 7)...) {
		if r := add(t, tally, p, matcher(t, p), nil)[0]; r.Counted >= harm.MinGroup {
			shown = append(shown, r)
		}
	}
	slices.SortFunc(shown, func(a, b harm.PoolResult) int { return cmp.Compare(*a.ExpectedGain, *b.ExpectedGain) })
	details := tally.Details()
	require.Equal(t, shown[:10], details.Worst[harm.Matcher])
	pools, harmed := 0, 0
	for _, bin := range details.Histograms[harm.Matcher] {
		pools += bin.Pools
		if bin.To <= 0 {
			harmed += bin.Pools
		}
	}
	require.Equal(t, 120, pools)
	require.InDelta(t, *matcherOf(tally).HarmedShare, float64(harmed)/120, exact)
}
