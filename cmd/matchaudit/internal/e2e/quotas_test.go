package e2e_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAKilledReplayKeepsItsFinishedPeriods(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("simulate --world agency --years 6 --cases 150 --locations 8 --out history")
	const arguments, finishedPeriods = "history --from 2020-07-01 --batch-pools 2", "work/*/periods/*.replay.json"
	unbroken := u.audit(arguments)
	require.Len(t, unbroken.Quotas.Periods, 6)
	assert.Positive(t, unbroken.Quotas.Periods[0].UsedBefore)
	assert.Len(t, records(t, u.run("export", unbroken.RunID, "periods")), 12)

	u.start("audit " + arguments).until(u.has(finishedPeriods, 1)).kill()
	finished := len(u.stored(finishedPeriods))
	resumed := u.audit(arguments)
	assert.Equal(t, finished, resumed.Quotas.Resumed)
	assert.Equal(t, unbroken.Quotas.Periods, resumed.Quotas.Periods)
	assert.Equal(t, u.findings(unbroken.RunID), u.findings(resumed.RunID))
}

func TestAWindowOfArrivalsFollowsItsOwnEarlierPools(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("people.csv", "pool_id,pool_date,person_id,location,score_North,score_South\n"+
		"1,2025-01-06,a,North,0.9,0.1\n2,2025-02-03,b,,0.9,0.1\n3,2025-03-03,c,,0.9,0.1\n")
	u.write("quotas.csv", "location,capacity,start,end\nNorth,1,2025-01-01,2025-12-31\nSouth,5,2025-01-01,2025-12-31\nEast,3,2025-01-01,2025-12-31\n")
	u.write("history.csv", "pool_id,pool_date,person_id,location,score_east,score_south\n0,2025-01-02,z,east,0.5,0.5\n")
	const place = "place people.csv --quotas quotas.csv --from 2025-02-01 --to 2025-03-01 --out placed.csv"
	assert.Contains(t, u.fails(2, place), `"East" has no scores`)

	said := strings.Join(strings.Fields(u.run(place+" --history history.csv")), " ")
	assert.Contains(t, said, "assuming 91% of the quota")
	assert.Contains(t, said, "East 3 1 2 North 1 1 0 South 5 1 4")
	placed := records(t, u.read("placed.csv"))
	require.Len(t, placed, 1)
	assert.Equal(t, "North scores 0.8 more, but its quota is used up", placed[0]["why"])
}
