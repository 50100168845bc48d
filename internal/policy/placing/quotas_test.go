package placing_test

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/policy/placing"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// lateAgency returns an agency's quotas and pools, and the index of the first of its last 12 weeks.
func lateAgency(t *testing.T, years, cases int) (quotas *placing.Quotas, pools []*pool.Pool, late int) {
	t.Helper()
	settings := simulate.DefaultAgencySettings()
	settings.Years, settings.Cases, settings.Locations, settings.Effects = years, cases, 5, 2
	agency, err := simulate.NewAgency(settings)
	require.NoError(t, err)
	late = len(agency.Pools) - 12
	quotas = &placing.Quotas{History: []pool.Sequence{pool.Of(agency.Pools[:late]...)}, Options: quota.Options{Futures: 3}}
	for _, q := range agency.Quotas {
		quotas.Table.Rows = append(quotas.Table.Rows, quota.Row{Location: q.Location, Capacity: q.Capacity, Start: q.Start, End: q.End})
	}
	return quotas, agency.Pools, late
}

// placeUnder also checks that the places said to be used are those of the record and the file, and within the quotas.
func placeUnder(t *testing.T, options placing.Options, pools []*pool.Pool, late int) (placing.Result, []map[string]string) {
	t.Helper()
	options.Out = filepath.Join(t.TempDir(), "placed.csv")
	arrivals := slices.Clone(pools[late:])
	slices.Reverse(arrivals)
	result, err := placing.Place(t.Context(), pool.Of(arrivals...), options)
	require.NoError(t, err)
	rows, period, used := rowsOf(t, options.Out), result.Quotas.Periods[0], map[string]int{}
	for _, p := range pools[:late] {
		for l, people := range p.Occupancy(p.Recorded()) {
			if period.Contains(p.Date) {
				used[p.Locations[l]] += people
			}
		}
	}
	for _, row := range rows {
		used[cmp.Or(row["location"], row["recommended_location"])]++
	}
	for _, usage := range period.Locations {
		require.Equal(t, used[usage.Location], usage.Used, usage.Location)
		require.Equal(t, usage.Capacity-usage.Used, usage.Left)
	}
	return result, rows
}

func TestHistoryCountsOnceAndOnlyUpToEachDate(t *testing.T) {
	quotas, pools, late := lateAgency(t, 1, 300)
	result, rows := placeUnder(t, placing.Options{Quotas: quotas}, pools, late)
	require.Equal(t, harm.Lookahead, result.Policy)
	require.Equal(t, quota.AssumedShare, result.Quotas.AssumedShare)
	require.True(t, slices.ContainsFunc(rows, func(row map[string]string) bool {
		return strings.Contains(row["why"], "later arrivals") && row["second_location"] != "" && row["third_price"] != ""
	}))

	// This history repeats itself, holds the arrivals and goes on past them.
	quotas.History = append(quotas.History, pool.Of(pools...))
	result, fewer := placeUnder(t, placing.Options{Quotas: quotas}, pools[:late+6], late)
	require.Equal(t, rows[:len(fewer)], fewer)
	require.Contains(t, strings.Join(result.Warnings, " "), "dated after every arrival (6)")
}

func TestWithoutHistoryThePlacingSaysSo(t *testing.T) {
	quotas, pools, late := lateAgency(t, 1, 100)
	quotas.History = nil
	result, _ := placeUnder(t, placing.Options{Quotas: quotas}, pools[late:], 0)
	require.Len(t, result.Warnings, 2)
	require.Contains(t, result.Warnings[0], "drawn from the arrivals so far")
	require.Contains(t, result.Warnings[1], "the quotas count as unused")
}

func TestEachArmHasItsShareOfTheQuota(t *testing.T) {
	quotas, pools, late := lateAgency(t, 1, 300)
	result, _ := placeUnder(t, placing.Options{Quotas: quotas, Trial: &trial.Design{Share: 0.5, Seed: 3}}, pools, late)
	period := result.Quotas.Periods[0]
	for l := range period.Locations {
		require.InDelta(t, period.Matcher[l].Capacity, period.Control[l].Capacity, 1)
	}
	for _, row := range rowsOf(t, result.Trial.Caseworkers) {
		if row["trial_arm"] == "control" {
			require.Empty(t, row["location"]+row["second_location"]+row["price"]+row["why"])
		}
	}
}

func TestAModelPlacesAndAdvisesUnderQuotas(t *testing.T) {
	quotas, pools, late := lateAgency(t, 2, 2000)
	model, err := calibrated.Train(t.Context(), pool.Of(pools[:70]...), pool.Of(pools[70:late]...), calibrated.Options{Features: pools[0].AttributeNames})
	require.NoError(t, err)
	policies := policy.Set{Models: []policy.Model{{Kind: harm.Calibrated, Scorer: model}}}
	result, rows := placeUnder(t, placing.Options{Quotas: quotas, Policies: policies}, pools, late)
	require.Equal(t, harm.Calibrated, result.Policy)
	require.NotEmpty(t, rows[0]["model_score"])

	policies.MaxHarm = new(0.4)
	result, _ = placeUnder(t, placing.Options{Quotas: quotas, Policies: policies}, pools, late)
	require.Positive(t, result.Advice.Moves)
	require.Greater(t, result.Advice.ExpectedGain, result.Advice.Cost)
	require.LessOrEqual(t, result.Advice.LargestChanceOfHarm, 0.4)

	// Free places draw moves, and places that cost a whole job draw none.
	p := pools[late].WithScores(pools[late].Scores)
	p.Capacity = slices.Repeat([]int{1000}, len(p.Locations))
	costs := pool.NewMatrix(len(p.People), len(p.Locations))
	free, err := model.AdviseAt(p, 1, costs)
	require.NoError(t, err)
	require.Positive(t, free.ExpectedGain)
	for at := range costs.Data {
		if at%costs.Cols != p.People[at/costs.Cols].Location {
			costs.Data[at] = 1
		}
	}
	dear, err := model.AdviseAt(p, 1, costs)
	require.NoError(t, err)
	require.Equal(t, p.Recorded(), dear.Placement)
}
