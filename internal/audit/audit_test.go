package audit_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/policy"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

func simulated(t *testing.T, count int, seed uint64) (pools []*pool.Pool) {
	simulator, err := simulate.New(simulate.Settings{Pools: count, Size: 40, Noise: 0.5, Bias: 0.6, Seed: seed})
	require.NoError(t, err)
	for p, err := range simulator.Pools() {
		require.NoError(t, err)
		pools = append(pools, p)
	}
	return pools
}

func run(t *testing.T, settings api.AuditSettings, pools []*pool.Pool) audit.Findings {
	found, err := audit.Run(t.Context(), audit.Request{Settings: settings, Pools: pool.Of(pools...), Policies: policy.Set{Yardsticks: true}})
	require.NoError(t, err)
	return found
}

func TestTheRowsAddUpToTheSummary(t *testing.T) {
	moved := map[string]int64{}
	found, err := audit.Run(t.Context(), audit.Request{
		RunID: "run", Pools: pool.Of(simulated(t, 20, 1)...), Policies: policy.Set{Yardsticks: true},
		People: func(rows []schemas.Person) error {
			for _, row := range rows {
				if row.Moved {
					moved[row.Policy]++
				}
			}
			return nil
		},
	})
	require.NoError(t, err)
	require.Len(t, found.PoolRows, 3*20)
	gains := map[string]float64{}
	for _, row := range found.PoolRows {
		gains[row.Policy] += *row.CorrectedGain
	}
	rows := audit.PolicyRows("run", found.Summary)
	require.Len(t, rows, 3)
	for _, row := range rows {
		require.InDelta(t, *row.Gain, gains[row.Policy]/800, 1e-12, row.Policy)
		require.InDelta(t, *row.MovedShare, float64(moved[row.Policy])/800, 1e-12, row.Policy)
	}
	require.Zero(t, *found.Policies[harm.Hindsight].HarmedShare)
}

func TestTheSettingsDecideTheEvidence(t *testing.T) {
	pools := simulated(t, 40, 2)
	truth := run(t, api.AuditSettings{}, pools)
	require.Equal(t, harm.Truth, truth.Evidence)

	estimated := run(t, api.AuditSettings{IgnoreTruth: true}, pools)
	require.Equal(t, harm.Estimated, estimated.Evidence)
	interval, gain := estimated.Policies[harm.Matcher].GainInterval, *truth.Policies[harm.Matcher].Gain
	require.Less(t, interval[0], gain)
	require.Greater(t, interval[1], gain)

	require.Equal(t, harm.Bounds, run(t, api.AuditSettings{IgnoreTruth: true, NoEstimates: true}, pools).Evidence)
}

func TestTooFewOutcomesGiveBoundsAndAWarning(t *testing.T) {
	pools := simulated(t, 1, 3)
	for i := range pools[0].People[:30] {
		pools[0].People[i].Outcome = pool.Unknown
	}
	found := run(t, api.AuditSettings{IgnoreTruth: true}, pools)
	require.Equal(t, harm.Bounds, found.Evidence)
	require.Contains(t, found.Warnings[0], "bounds alone")
}

func TestTheLimitJudgesThePolicyInUse(t *testing.T) {
	pools := simulated(t, 30, 4)
	share := *run(t, api.AuditSettings{}, pools).Policies[harm.Matcher].HarmedShare
	limit := run(t, api.AuditSettings{MaxHarmedShare: &share}, pools).Limit
	require.Equal(t, harm.Matcher, limit.Policy)
	require.Equal(t, share, limit.HarmedShare)
	require.False(t, limit.Exceeded)
	require.True(t, run(t, api.AuditSettings{MaxHarmedShare: new(share - 0.01)}, pools).Limit.Exceeded)
	require.Equal(t, harm.Deployed, run(t, api.AuditSettings{MaxHarmedShare: &share, Baseline: api.RandomBaseline}, pools).Limit.Policy)

	unknown := run(t, api.AuditSettings{MaxHarmedShare: &share, IgnoreTruth: true, NoEstimates: true}, pools)
	require.Nil(t, unknown.Limit)
	require.Contains(t, unknown.Warnings[len(unknown.Warnings)-1], "max_harmed_share was not checked")
}

func TestALotteryBaselineFollowsTheSeedAndLeavesThePoolsAlone(t *testing.T) {
	pools := simulated(t, 10, 5)
	gain := func(seed uint64) float64 {
		return *run(t, api.AuditSettings{Baseline: api.RandomBaseline, Seed: seed}, pools).Policies[harm.Deployed].Gain
	}
	first := gain(1)
	require.NotEqual(t, first, gain(2))
	require.Equal(t, first, gain(1))
	require.Equal(t, pool.None, pools[0].People[0].Baseline)
}

func TestEarlierModelsMustNotHaveSeenTheAuditedPools(t *testing.T) {
	pools := simulated(t, 20, 6)
	request := audit.Request{Settings: api.AuditSettings{IgnoreTruth: true}, Pools: pool.Of(pools[10:]...), Earlier: pool.Of(pools[:12]...)}
	_, err := audit.Run(t.Context(), request)
	require.True(t, fault.IsBadInput(err))
	require.ErrorContains(t, err, "2 are in both")

	request.Earlier = pool.Of(pools[:10]...)
	found, err := audit.Run(t.Context(), request)
	require.NoError(t, err)
	require.Equal(t, 400, found.EarlierOutcomes)
}

func TestBatchesMergeWithTheirCaveats(t *testing.T) {
	pools := simulated(t, 4, 7)
	for _, p := range pools[1:] {
		p.People[0].CaseID = "family"
		p.People[1].CaseID = "family"
		// A case that is employed at two locations cannot be kept in place.
		p.People[1].Location = (p.People[0].Location + 1) % len(p.Locations)
		p.People[0].SetWork(1)
		p.People[1].SetWork(1)
		p.Capacity = p.Occupancy(p.Recorded())
	}
	judge := audit.Judge{Policies: policy.Set{Yardsticks: true}}
	all := audit.Batch{Tally: &harm.Tally{}}
	for _, p := range pools {
		batch, err := judge.Batch(pool.Of(p), nil)
		require.NoError(t, err)
		require.NoError(t, all.Merge(batch))
	}
	merged, whole := audit.Conclude(audit.Frame{}, all), run(t, api.AuditSettings{}, pools)
	require.Equal(t, whole.Warnings, merged.Warnings)
	require.Contains(t, merged.Warnings[len(merged.Warnings)-1], "In 3 of 4 pools no scores can keep")
	require.InDelta(t, *whole.Policies[harm.Matcher].Gain, *merged.Policies[harm.Matcher].Gain, 1e-12)
}
