package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

func TestExplainNamesEachCause(t *testing.T) {
	no := pool.Forbidden()
	p := scored([]int{1, 3, 0},
		[]float64{0.9, no, no}, []float64{0.1, no, no}, []float64{no, no, no}, []float64{no, no, 1},
		[]float64{1, no, no}, []float64{no, 1, no}, []float64{1, 1, 1}, []float64{no, 0.9, no}, []float64{no, 0.1, no},
	)
	p.People[4].CaseID, p.People[5].CaseID = "x", "x"
	p.People[6].Size, p.People[7].Size, p.People[8].Size = 4, 2, 2
	require.Equal(t, []string{
		"",
		"its allowed locations are full",
		"no location is allowed: every score is blank",
		"its allowed locations have no places",
		"no location is allowed for every member of the case",
		"no location is allowed for every member of the case",
		"the case is larger than any allowed location: it needs 4 places and the largest has 3",
		"",
		"its allowed locations are too full: it needs 2 places and the most left at one is 1",
	}, solver.Explain(p, match(t, p).Placement))
}

func TestExplainOfOtherPlacements(t *testing.T) {
	p := blank(1, 1)
	require.Contains(t, solver.Explain(p, pool.Placement{pool.None})[0], "has room")
	require.Nil(t, solver.Explain(p, pool.Placement{1}))
	require.Nil(t, solver.Explain(p, nil))
	require.Nil(t, solver.Explain(blank(1, -1), pool.Placement{0}))
}

func TestMatchLeavesNobodyOutWithoutACause(t *testing.T) {
	kind{people: 25, locations: 5, families: true}.each(t, 200, func(p *pool.Pool, _ *rand.Rand) {
		placement := match(t, p).Placement
		for i, reason := range solver.Explain(p, placement) {
			require.Equal(t, placement[i] == pool.None, reason != "")
			require.NotContains(t, reason, "has room")
		}
	})
}
