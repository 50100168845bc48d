package policy_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/pool"
)

func TestWhatIsAtHandDecidesThePolicies(t *testing.T) {
	calibrated := []policy.Model{{Kind: harm.Calibrated}}
	for _, c := range []struct {
		set   policy.Set
		names []string
		inUse string
	}{
		{policy.Set{}, []string{"matcher"}, "matcher"},
		{policy.Set{MaxHarm: new(0.1)}, []string{"matcher"}, "matcher"},
		{policy.Set{Yardsticks: true}, []string{"matcher", "hindsight"}, "matcher"},
		{policy.Set{Models: calibrated}, []string{"matcher", "calibrated"}, "calibrated"},
		{policy.Set{Models: calibrated, MaxHarm: new(0.1)}, []string{"matcher", "calibrated", "advised"}, "advised"},
		{policy.Set{Models: calibrated, Baseline: true}, []string{"matcher", "calibrated", "deployed"}, "deployed"},
	} {
		require.Equal(t, c.names, c.set.Names(false))
		require.Equal(t, c.inUse, policy.InUse(c.names))
	}
	require.Contains(t, policy.Set{Yardsticks: true}.Names(true), "oracle")
}

func TestASummaryShowsYardsticksLast(t *testing.T) {
	summary := harm.Summary{Policies: map[string]harm.PolicySummary{}}
	for _, spec := range policy.Table {
		require.NotContains(t, summary.Policies, spec.Name)
		summary.Policies[spec.Name] = harm.PolicySummary{}
	}
	names := summary.Names()
	first := slices.IndexFunc(names, func(name string) bool { return policy.Lookup(name).Yardstick })
	for _, name := range names[first:] {
		require.True(t, policy.Lookup(name).Yardstick, name)
	}
}

func twoPeople() *pool.Pool {
	p := &pool.Pool{
		ID: "week", Locations: []string{"East", "West"}, Capacity: []int{1, 1},
		People: []pool.Person{pool.NewPerson("a"), pool.NewPerson("b")},
		Scores: pool.Matrix{Cols: 2, Data: []float64{0.5, pool.Forbidden(), 0.5, 0.5}},
		Truth:  pool.Matrix{Cols: 2, Data: []float64{0.1, 0.9, 0.9, 0.1}},
	}
	p.People[0].Location = 0
	p.People[1].Location = 1
	return p
}

func TestTheOracleKeepsToAllowedPairs(t *testing.T) {
	choice, err := policy.Set{}.PlaceBy(harm.Oracle, twoPeople())
	require.NoError(t, err)
	require.Equal(t, pool.Placement{0, 1}, choice.Placement)
}

func TestAPoolIsKnownAgainAfterItsOutcomesArrive(t *testing.T) {
	p := twoPeople()
	seen := policy.Seen{policy.Fingerprint(p)}
	p.People[0].Outcome = pool.Employed
	require.True(t, seen.Has(p))
	p.People[1].ID = "c"
	require.False(t, seen.Has(p))
}
