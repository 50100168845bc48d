package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

func readPeople(t *testing.T, people string, spec Spec) ([]*pool.Pool, Summary) {
	t.Helper()
	return mustRead(t, files{"people.csv": people}.write(t), spec)
}

func each[T any](p *pool.Pool, field func(*pool.Person) T) (values []T) {
	for i := range p.People {
		values = append(values, field(&p.People[i]))
	}
	return values
}

func withOutcomes(outcomes ...string) string {
	text := "pool_id,person_id,location,outcome,score_A\n"
	for i, outcome := range outcomes {
		text += fmt.Sprintf("p,%02d,A,%s,0.5\n", i, outcome)
	}
	return text
}

func TestOutcomes(t *testing.T) {
	pools, summary := readPeople(t, withOutcomes("0.25", "50%", "1.0", "Employed", "UNEMPLOYED", "Not employed", "not_employed", "pending", "."), Spec{})
	require.Equal(t, []float64{0.25, 0.5, 1, 1, 0, 0, 0, 0, 0}, each(pools[0], (*pool.Person).Work))
	require.Equal(t, []int64{2, 2}, []int64{summary.PartialOutcomes, summary.MissingOutcomes})

	for want, outcomes := range map[string]string{
		"row 3, column outcome: an outcome is from 0 to 1, and 2 are above 1, the first here; they look like percentages": "0 45 100",
		"they look like months":   "0 1 12 36",
		"they look like codes":    "1 2 2",
		"such as 9 for unknown":   strings.Repeat("0 1 ", 10) + "9",
		"is negative":             "1 -9",
		"say what it means under": "1 Training",
	} {
		err := refusal(t, files{"people.csv": withOutcomes(strings.Fields(outcomes)...)}, Spec{})
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "\n")
	}
}

const trialPeople = `pool_id,person_id,case_id,location,outcome,recommended_location,trial_arm,trial_chance,fixed_location,score_A,score_B,true_B,true_A,true_age
p,1,f,B,0.5,A,Treatment,0.25,,0.1,0.2,0.4,0.3,51
p,2,f,B,0,,,,,0.1,0.2,0.4,0.3,52
p,3,,A,1,a,0,0.5,,0.1,0.2,0.4,0.3,53
p,4,,B,1,,,1,B,0.1,0.2,0.4,0.3,54
`

func TestRecommendationsAndArms(t *testing.T) {
	scored, summary := readPeople(t, trialPeople, Spec{Attributes: []string{"trial_arm"}})
	p := scored[0]
	require.Equal(t, pool.Placement{0, 0, 0, pool.None}, p.Recommended)
	require.Equal(t, []pool.Arm{pool.MatcherArm, pool.MatcherArm, pool.ControlArm, pool.NoArm}, each(p, func(x *pool.Person) pool.Arm { return x.Arm }))
	require.Equal(t, []float64{0.25, 0.25, 0.5, 0}, each(p, func(x *pool.Person) float64 { return x.TrialChance }))
	require.Equal(t, []string{"Treatment"}, p.People[0].Attributes)
	require.Equal(t, []int64{3, 1, 1}, []int64{summary.Recommended, summary.MatcherCases, summary.ControlCases})

	scored, _ = readPeople(t, trialPeople, Spec{})
	unscored, summary := mustRead(t, files{
		"people.csv": strings.ReplaceAll(trialPeople, "score_", "unused_"), "capacities.csv": "location,capacity\nC,7\nB,3\nA,1\n",
	}.write(t), Spec{})
	require.True(t, summary.Unscored)
	want := scored[0].WithScores(pool.NewMatrix(4, 2))
	want.Unscored = true
	require.Equal(t, printed([]*pool.Pool{want}), printed(unscored))

	for _, pools := range [][]*pool.Pool{scored, unscored} {
		for _, format := range []string{"csv", "parquet"} {
			dir := t.TempDir()
			require.NoError(t, Write(dir, format, pool.Of(pools...)))
			again, _ := mustRead(t, dir, Spec{})
			require.Equal(t, printed(pools), printed(again))
		}
	}
}

func TestColumnsOfTheSameNamesWithOtherValues(t *testing.T) {
	want, _ := readPeople(t, twoPeople, Spec{})
	for _, data := range []files{
		withColumn("recommended_location", "Ohio", "SECRET"),
		withColumn("trial_arm", "control", "SECRET"),
		withColumn("trial_arm", "1", "2"),
		withColumn("trial_arm,trial_chance", "1,0.5", "0,50"),
		withColumn("trial_arm,trial_chance", "1,0.5", "0,1"),
	} {
		got, summary := mustRead(t, data.write(t), Spec{})
		require.Equal(t, printed(want), printed(got))
		require.Len(t, summary.Warnings, 1)
		require.Contains(t, summary.Warnings[0], "people.csv row 3, column ")
		require.NotContains(t, summary.Warnings[0], "SECRET")
	}
}

func TestACaseInBothArmsLeavesTheTrial(t *testing.T) {
	_, summary := mustRead(t, withColumn("case_id,trial_arm", "c,matcher", "c,control").write(t), Spec{})
	require.Zero(t, summary.MatcherCases+summary.ControlCases)
	require.True(t, slices.ContainsFunc(summary.Warnings, func(w string) bool { return strings.Contains(w, "different arms") }))
}

func TestShiftedCellsAreNotQuoted(t *testing.T) {
	const columns = "pool_id,person_id,location,outcome,pool_date,propensity,score_Ohio\n"
	for _, data := range []files{
		{"people.csv": columns + "p,1,SECRET,SECRET,SECRET,SECRET,SECRET\n"},
		{"people.csv": columns + "p,1,Ohio,1,03/04/1987,1,\"1,987\"\n"},
		{"people.csv": columns + "p,1,Ohio,1987,,1987,-1987\n"},
		{"people.csv": barePeople, "scores.csv": oneScore + "SECRET,SECRET1,Utah,SECRET"},
		{"people.csv": "pool_id,person_id,location,outcome,recommended_location\np,1,A,1,A\np,2,A,0,A\np,x,SECRET7,,A\n", "capacities.csv": "location,capacity\nA,2"},
	} {
		message := refusal(t, data, Spec{}).Error()
		require.NotContains(t, message, "SECRET")
		require.NotContains(t, message, "987")
	}
}
