package solver_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// reference is a pool with the answers that HiGHS gave.
type reference struct {
	Name          string
	Scores        [][]*float64
	Capacity      []int
	Sizes         []int
	Placed        []int
	Employed      []int
	PeoplePlaced  int     `json:"people_placed"`
	BestScore     float64 `json:"best_score"`
	HarmlessScore float64 `json:"harmless_score"`
	LeastL1       float64 `json:"least_l1"`
}

func references(t testing.TB) []reference {
	file, err := os.Open("testdata/solver_cases.jsonl")
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	var all []reference
	for decoder := json.NewDecoder(file); decoder.More(); {
		var r reference
		require.NoError(t, decoder.Decode(&r))
		all = append(all, r)
	}
	require.Len(t, all, 26)
	return all
}

func (r reference) pool() *pool.Pool {
	p := blank(len(r.Scores), r.Capacity...)
	for i, row := range r.Scores {
		for l, score := range row {
			p.Scores.Set(i, l, pool.Forbidden())
			if score != nil {
				p.Scores.Set(i, l, *score)
			}
		}
		if r.Sizes != nil {
			p.People[i].Size = r.Sizes[i]
		}
		if r.Placed != nil {
			p.People[i].Location, p.People[i].Outcome = r.Placed[i], pool.Unemployed+pool.Outcome(r.Employed[i])
		}
	}
	return p
}

func TestSinglePeopleAgreeWithHiGHS(t *testing.T) {
	for _, r := range references(t) {
		if r.Sizes != nil {
			continue
		}
		t.Run(r.Name, func(t *testing.T) {
			p := r.pool()
			matching, err := solver.Match(p)
			require.NoError(t, err)
			require.Equal(t, r.PeoplePlaced, matching.Placed)
			require.InDelta(t, r.BestScore, matching.Score, 1e-5)
			if r.Placed == nil {
				return
			}
			repaired, err := solver.Repair(p, 1e-4)
			require.NoError(t, err)
			_, score := total(p, repaired.Placement)
			require.InDelta(t, r.HarmlessScore, score, 1e-5)
			require.InDelta(t, r.LeastL1, repaired.Change, 1e-5)
			require.True(t, repaired.Verified && repaired.Least)
		})
	}
}

func TestFamiliesAgreeWithHiGHS(t *testing.T) {
	for _, r := range references(t) {
		if r.Sizes == nil {
			continue
		}
		t.Run(r.Name, func(t *testing.T) {
			matching := match(t, r.pool())
			require.Equal(t, r.PeoplePlaced, matching.Placed)
			require.True(t, matching.MostPlaced)
			require.GreaterOrEqual(t, matching.Score+matching.Gap, r.BestScore-1e-5)
			if len(r.Sizes) <= 40 {
				require.InDelta(t, r.BestScore, matching.Score, 1e-5)
				require.Zero(t, matching.Gap)
			} else {
				require.InEpsilon(t, r.BestScore, matching.Score, 0.002)
				require.Less(t, matching.Gap, 0.002*matching.Score)
			}
		})
	}
}
