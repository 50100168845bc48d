package solver_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func TestTiesIgnoreHowLocationsAreSpelt(t *testing.T) {
	place := func(locations ...string) pool.Placement {
		p := &pool.Pool{ID: "tied", Locations: locations, Capacity: []int{4, 4, 4, 4}, Scores: pool.NewMatrix(16, 4)}
		for i := range 16 {
			p.People = append(p.People, pool.NewPerson(strconv.Itoa(i)))
		}
		matching, err := solver.Match(p)
		require.NoError(t, err)
		return matching.Placement
	}
	require.Equal(t, place("New York", "Texas", "St. Paul", "Łódź"), place("new_york", "TEXAS", "st-paul", "łódź"))
}
