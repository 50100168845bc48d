package audit_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
)

func TestEarlierHistoryMaySpellItsLocationsAnotherWay(t *testing.T) {
	spelt := func(pools []*pool.Pool, spell func(string) string) pool.Sequence {
		var locations []string
		for _, name := range pools[0].Locations {
			locations = append(locations, spell("St "+name))
		}
		for _, p := range pools {
			p.Locations = locations
		}
		return pool.Of(pools...)
	}
	gain := func(earlierPools int, spell func(string) string) (*float64, error) {
		found, err := audit.Run(t.Context(), audit.Request{
			Settings: api.AuditSettings{IgnoreTruth: true},
			Earlier:  spelt(simulated(t, 20, 1)[:earlierPools], spell), Pools: spelt(simulated(t, 20, 1)[10:], strings.Clone),
		})
		return found.Policies[harm.Matcher].Gain, err
	}
	shouted := func(name string) string { return strings.ToUpper(strings.ReplaceAll(name, " ", "-")) }
	want, err := gain(10, strings.Clone)
	require.NoError(t, err)
	got, err := gain(10, shouted)
	require.NoError(t, err)
	require.InDelta(t, *want, *got, 1e-9)
	_, err = gain(12, shouted)
	require.ErrorContains(t, err, "2 are in both")
}
