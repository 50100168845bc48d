package audit_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver/quota"
)

func agencyUnderQuotas(t *testing.T, years int) ([]*pool.Pool, *audit.Quotas) {
	t.Helper()
	settings := simulate.DefaultAgencySettings()
	settings.Years, settings.Cases, settings.Locations = years, 200, 5
	agency, err := simulate.NewAgency(settings)
	require.NoError(t, err)
	quotas := &audit.Quotas{}
	for _, q := range agency.Quotas {
		quotas.Table.Rows = append(quotas.Table.Rows, quota.Row{Location: q.Location, Capacity: q.Capacity, Start: q.Start, End: q.End})
	}
	return agency.Pools, quotas
}

func TestReplaysAreJudgedByPoolPeriodAndGroup(t *testing.T) {
	pools, quotas := agencyUnderQuotas(t, 2)
	found, err := audit.Run(t.Context(), audit.Request{
		Pools: pool.Of(pools...), Quotas: quotas, Settings: api.AuditSettings{IgnoreTruth: true, Features: []string{"age"}, GroupBy: []string{"sex"}},
	})
	require.NoError(t, err)
	lookahead := found.Policies[harm.Lookahead]
	require.NotNil(t, lookahead.GainInterval)
	require.InDelta(t, 0.98, *lookahead.ShareOfBest, 0.02)
	require.Less(t, *found.Policies[harm.Greedy].ShareOfBest, *lookahead.ShareOfBest)
	require.True(t, slices.ContainsFunc(found.Details.Groups, func(g harm.Group) bool { return g.Policy == harm.Lookahead && g.Gain != nil }))
	require.Len(t, audit.PeriodRows("run", found.Quotas), 4)

	jobs := 0.0
	for _, period := range found.Quotas.Periods {
		figures := period.Policies[harm.Lookahead]
		jobs += *figures.Gain * float64(figures.Counted)
	}
	require.InDelta(t, *lookahead.Gain*float64(lookahead.Counted), jobs, 1e-6, "the periods add up to the whole")

	for _, location := range found.Details.Fill[1].Locations {
		for _, curve := range [][]audit.FillPoint{location.Recorded, location.Lookahead, location.Greedy} {
			shown := 0
			for _, point := range curve {
				require.GreaterOrEqual(t, point.People-shown, harm.MinGroup)
				shown = point.People
			}
			require.Positive(t, shown)
			require.LessOrEqual(t, shown, location.Quota)
		}
	}
}

func TestAReplayCountsEarlierPlacesAndSeesNoRecordOfItsOwn(t *testing.T) {
	pools, quotas := agencyUnderQuotas(t, 1)
	before, window := pools[:30], pools[30:]
	quotas.Before = pool.Of(before...)
	period := quotas.Table.Periods()[0]
	replay, placements, err := audit.Judge{}.Replay(t.Context(), *quotas, period, pool.Of(window...))
	require.NoError(t, err)

	var earlier quota.Total
	used := map[string]int{}
	for at, p := range pools {
		placement := placements[p.ID][harm.Greedy]
		if at < len(before) {
			placement = p.Recorded()
			earlier.Add(p, placement)
		}
		for l, people := range p.Occupancy(placement) {
			used[p.Locations[l]] += people
		}
	}
	require.Equal(t, earlier.Placed, replay.Period.UsedBefore)
	for _, row := range quotas.Table.Rows {
		require.LessOrEqual(t, used[row.Location], row.Capacity)
	}

	for _, p := range window {
		for i := range p.People {
			p.People[i].Location = 0
			p.People[i].SetWork(0)
		}
	}
	_, blind, err := audit.Judge{}.Replay(t.Context(), *quotas, period, pool.Of(window...))
	require.NoError(t, err)
	require.Equal(t, placements, blind)
}
