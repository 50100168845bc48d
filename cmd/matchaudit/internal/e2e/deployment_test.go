package e2e_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

// followUp places a trial's control arm by turns, and gives its job seekers 0.5 of their months in work more than the others.
func followUp(rows []map[string]string, locations []string) {
	chosen := map[string]string{}
	for i, row := range rows {
		share := float64(i%5) / 10
		if row["trial_arm"] == "control" {
			family := row["pool_id"] + " " + row["case_id"]
			if chosen[family] == "" || row["case_id"] == "" {
				chosen[family] = locations[i%len(locations)]
			}
			row["location"] = chosen[family]
			share += 0.5
		}
		row["outcome"] = fmt.Sprint(share)
	}
}

func TestATrialsOwnFileIsAuditedFromDiskAndFromPostgreSQL(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("simulate --world agency --years 1 --locations 4 --forbidden 0 --no-truth --out history --arrivals arrivals --weeks 52")
	assert.Contains(t, u.fails(2, "place arrivals/people.csv --trial 0.5 --out placed.csv"), "seed")
	var locations []string
	for column := range records(t, u.read("arrivals/people.csv"))[0] {
		if name, isScore := strings.CutPrefix(column, "score_"); isScore {
			locations = append(locations, name)
		}
	}
	slices.Sort(locations)
	u.write("capacities.csv", "location,capacity\n"+strings.Join(locations, ",30\n")+",30\n")
	u.run("place arrivals/people.csv --capacities capacities.csv --trial 0.5 --seed 3 --keep sex --out placed.csv")
	assert.NotContains(t, u.read("placed-caseworkers.csv"), "recommended_location")

	rows := records(t, u.read("placed.csv"))
	followUp(rows, locations)
	header := slices.Sorted(maps.Keys(rows[0]))
	lines, tuples := []string{strings.Join(header, ",")}, []string{}
	for _, row := range rows {
		var cells []string
		for _, column := range header {
			cells = append(cells, row[column])
		}
		lines = append(lines, strings.Join(cells, ","))
		tuples = append(tuples, strings.ReplaceAll("('"+strings.Join(cells, "', '")+"')", "''", "null"))
	}
	u.write("trial.csv", strings.Join(lines, "\n")+"\n")
	fromFile := u.audit("trial.csv --group-by sex")
	require.NotNil(t, fromFile.Trial)
	assert.InDelta(t, -0.5, *fromFile.Trial.Effect, 0.05)
	assert.Equal(t, harm.Worse, fromFile.Trial.Verdict)
	assert.Equal(t, 1.0, *fromFile.Recommendations.FollowedShare)
	assert.Len(t, records(t, u.run("export latest trial")), 3)

	database := testenv.Postgres(t)
	database.Exec(`create table drawn ("`+strings.Join(header, `" text, "`)+`" text)`, "insert into drawn values "+strings.Join(tuples, ", "))
	u.env = append(u.env, "AGENCY_DSN="+database.DSN)
	hook := u.webhook()
	u.write("temporal.yaml", `
warehouses: {agency: {driver: postgres, dsn_env: AGENCY_DSN}}
audits:
  trial:
    people: {warehouse: agency, query: "select * from drawn"}
    group_by: [sex]
    alarm_if_worse: true
    webhook_env: HOOK
    publish: {warehouse: agency}
`)
	fromDatabase := decode[api.AuditResult](t, u.start("audit --name trial --json").exits(3).stdout.String())
	assert.Equal(t, fromFile.Trial, fromDatabase.Trial)
	assert.Contains(t, hook.String(), `"event":"policy_worse"`)
	assert.Equal(t, 1, count(t, database, "select count(*) from matchaudit_trial where attribute is null and verdict = 'worse'"))
}
