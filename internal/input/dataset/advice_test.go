package dataset

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

func suggested(t *testing.T, data files) source.Dialect {
	t.Helper()
	unmapped, ok := errors.AsType[*UnmappedError](refusal(t, data, Spec{ShowCells: true}))
	require.True(t, ok)
	return unmapped.Suggested
}

func TestSuggestedSettingsReadTheFile(t *testing.T) {
	const rows = "\n1990-01-13,2025-03-03,A1,F1,Ohio,1,0.2,0.9\n1991-01-13,2025-03-04,A2,F1,Ohio,0,0.8,0.1\n1992-01-13,2025-03-05,A3,F2,New York,0,0.8,0.1"
	for _, header := range []string{
		"DOB,Arrival Date,Client No,Family ID,Site,Employed at 90 days,prob_Ohio,prob_New York",
		"Date of birth,Eingang,Ref,Case No.,Wohin,Working,Ohio score,New York score",
		"DOB,pool_date,ID,Household,location,outcome,score.Ohio,score.New York",
		"DOB,Date,person_id,case_id,City,outcme,Ohio,New York",
		"DOB,Date,person_id,case_id,City,outcome,predOhio,predNew York",
	} {
		t.Run(header, func(t *testing.T) {
			data := files{"people.csv": header + rows, "capacities.csv": "Affiliate,Slots\nOhio,2\nNew York,3"}
			pools, summary := mustRead(t, data.write(t), Spec{Dialect: suggested(t, data), ShowCells: true})
			require.Equal(t, "2025-W10 Mar 3 [A1 A2 A3]", members(pools))
			require.Equal(t, []float64{0.9, 0.2, 0.1, 0.8, 0.1, 0.8}, pools[0].Scores.Data)
			require.Equal(t, []int{3, 2}, pools[0].Capacity)
			require.EqualValues(t, 2, summary.Cases)
			require.Nil(t, summary.Suggested)
		})
	}
	_, summary := mustRead(t, withColumn("Family ID", "a", "a").write(t), Spec{ShowCells: true})
	require.Equal(t, map[string]string{"Family ID": "case_id"}, summary.Suggested.Columns)
}

func TestAnArrivalDateInPlaceOfPools(t *testing.T) {
	_, err := Read(t.Context(), from(t, "testdata/cases/arrival-date", Spec{}))
	require.EqualError(t, err, `people.csv: the column pool_id is missing; to form pools from the dates, give --pool-by week (or day, or month), `+
		`and in temporal.yaml map the date with input: {columns: {"arrival_date": pool_date}}. `+
		`The columns are "arrival_date", "person_id", "location", "outcome", "score_Ohio", "score_Texas"`)
}

func TestWildcards(t *testing.T) {
	_, summary := mustRead(t, "testdata/cases/wildcard", Spec{Dialect: source.Dialect{Columns: map[string]string{"score.*": "score_*"}}})
	require.Equal(t, []string{"Ohio", "Texas"}, summary.Locations)

	for pattern, columns := range map[string]string{"p*": "p_Ohio,pID", "prob*": "probOhio,other", "*.p": "Ohio.p,top", "p:*": "p: Ohio,pID"} {
		data := "pool_id,person_id,location,outcome," + columns + "\np,1,Ohio,1,0.5,0.5"
		_, summary := readPeople(t, data, Spec{Dialect: source.Dialect{Columns: map[string]string{pattern: "score_*"}}})
		require.Equal(t, []string{"Ohio"}, summary.Locations, pattern)
	}
}
