package placing_test

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/policy/placing"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

func rowsOf(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for at, name := range records[0] {
			row[name] = record[at]
		}
		rows = append(rows, row)
	}
	return rows
}

func placeTrial(t *testing.T, pools ...*pool.Pool) (result placing.Result, audit, caseworkers []map[string]string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "placed.csv")
	result, err := placing.Place(t.Context(), pool.Of(pools...), placing.Options{Out: out, Trial: &trial.Design{Share: 0.4, Seed: 7}})
	require.NoError(t, err)
	return result, rowsOf(t, out), rowsOf(t, result.Trial.Caseworkers)
}

func TestATrialPlacesEveryFamilyAndHidesTheControlArm(t *testing.T) {
	settings := simulate.DefaultAgencySettings()
	settings.Years, settings.Forbidden = 1, 0
	agency, err := simulate.NewAgency(settings)
	require.NoError(t, err)
	result, audit, caseworkers := placeTrial(t, agency.Pools...)
	require.Zero(t, result.Unplaced)
	require.Equal(t, result.People, result.Placed+result.Trial.ControlPeople)
	require.InDelta(t, 0.4, float64(result.Trial.MatcherCases)/float64(result.Trial.MatcherCases+result.Trial.ControlCases), 0.1)

	at := 0
	for _, p := range agency.Pools {
		recommended := make(pool.Placement, len(p.People))
		for _, c := range p.Cases() {
			head := audit[at+c.Members[0]]
			for _, i := range c.Members {
				row, seen := audit[at+i], caseworkers[at+i]
				require.Equal(t, []string{head["trial_arm"], head["recommended_location"]}, []string{row["trial_arm"], row["recommended_location"]})
				require.Equal(t, c.Fixed != pool.None, row["trial_arm"] == "")
				require.Equal(t, row["location"], seen["location"])
				require.NotContains(t, seen, "recommended_location")
				if row["trial_arm"] == "control" {
					require.Empty(t, seen["location"]+seen["score"])
				} else {
					require.Equal(t, row["recommended_location"], row["location"])
				}
				recommended[i] = slices.Index(p.Locations, row["recommended_location"])
			}
		}
		require.Equal(t, p.Capacity, p.Occupancy(recommended))
		at += len(p.People)
	}
}

func TestEachArmGetsItsShareOfTheBestLocation(t *testing.T) {
	p := &pool.Pool{ID: "month", Locations: []string{"Best", "Rest"}, Capacity: []int{50, 500}, Scores: pool.Matrix{Cols: 2}}
	for i := range 200 {
		p.People = append(p.People, pool.NewPerson(strconv.Itoa(i)))
		p.Scores.Data = append(p.Scores.Data, 0.5+float64(i)/1000, 0.1)
	}
	result, audit, _ := placeTrial(t, p)
	best := map[string]int{}
	for _, row := range audit {
		if row["recommended_location"] == "Best" {
			best[row["trial_arm"]]++
		}
	}
	require.InDelta(t, float64(result.Trial.MatcherCases)/4, best["matcher"], 1)
	require.Equal(t, 50, best["matcher"]+best["control"])
}

func TestArrivalsWithoutScoresAreRefused(t *testing.T) {
	p := threeForTwoPlaces()
	p.Unscored = true
	_, err := placing.Place(t.Context(), pool.Of(p), placing.Options{Out: filepath.Join(t.TempDir(), "placed.csv")})
	require.ErrorContains(t, err, "needs scores")
}
