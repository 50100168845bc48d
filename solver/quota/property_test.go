package quota_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver/quota"
)

var newYear = time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)

func day(n int) time.Time { return newYear.AddDate(0, 0, n) }

// world is two periods of 50 days, with every complication drawn at random.
type world struct {
	table   quota.Table
	options quota.Options
	pools   []*pool.Pool
}

func randomWorld(random *rand.Rand) world {
	w := world{options: quota.Options{
		Expect: random.IntN(3) * 30, Pace: float64(random.IntN(3)) / 2, Capacities: random.IntN(3) == 0, Greedy: random.IntN(5) == 0, Futures: 3,
	}}
	locations := []string{"A", "B", "C", "D", "E"}[:2+random.IntN(4)]
	groups := [][]string{{""}, {"x", "y"}, {"", "x", "y"}}[random.IntN(3)]
	w.table.Attribute = "origin"
	for _, start := range []int{0, 50} {
		for _, location := range locations {
			for _, group := range groups {
				row := quota.Row{Location: location, Capacity: random.IntN(25), Start: day(start), End: day(start + 49), Group: group}
				if location == "A" || random.IntN(8) > 0 {
					w.table.Rows = append(w.table.Rows, row)
				}
				if random.IntN(4) == 0 {
					row.Capacity, row.Revised = random.IntN(25), day(start+random.IntN(50))
					w.table.Rows = append(w.table.Rows, row)
				}
			}
		}
	}
	for at := random.IntN(10); at < 100; at += random.IntN(14) {
		w.pools = append(w.pools, randomPool(random, fmt.Sprint("pool ", len(w.pools)), day(at), locations))
	}
	return w
}

func randomPool(random *rand.Rand, id string, date time.Time, locations []string) *pool.Pool {
	p := &pool.Pool{ID: id, Date: date, Locations: locations, AttributeNames: []string{"origin"}, Scores: pool.Matrix{Cols: len(locations)}}
	for range locations {
		p.Capacity = append(p.Capacity, random.IntN(10))
	}
	for c := range 1 + random.IntN(5) {
		fixed, origin, forbidden := pool.None, random.IntN(3), []float64{0, 0, 0.3}[random.IntN(3)]
		if random.IntN(4) == 0 {
			fixed = random.IntN(len(locations))
		}
		for member := range []int{1, 1, 1, 2, 3, 5}[random.IntN(6)] {
			person := pool.NewPerson(fmt.Sprint(c, "-", member))
			if random.IntN(8) == 0 {
				origin = random.IntN(3)
			}
			person.CaseID, person.Fixed, person.Attributes = fmt.Sprint(c), fixed, []string{"xyz"[origin : origin+1]}
			person.Size = []int{1, 1, 1, 1, 4}[random.IntN(5)]
			p.People = append(p.People, person)
			for range locations {
				score := float64(random.IntN(10)) / 10
				if random.Float64() < forbidden {
					score = pool.Forbidden()
				}
				p.Scores.Data = append(p.Scores.Data, score)
			}
		}
	}
	return p
}

func (w world) place(t *testing.T, pools []*pool.Pool) (placements []pool.Placement) {
	t.Helper()
	planner, err := quota.NewPlanner(w.table, w.options)
	require.NoError(t, err)
	for _, p := range pools {
		decision, err := planner.Place(p)
		require.NoError(t, err)
		for _, e := range decision.Explain() {
			require.Equal(t, decision.Placement[e.Members[0]], e.Chosen.Location)
			require.True(t, e.Chosen.Location != pool.None || e.Reason != "" && e.Next == nil)
		}
		placements = append(placements, decision.Placement)
	}
	return placements
}

// books counts people by period, location and origin, apart from the planner. The blank origin is everyone.
type books map[[3]string]int

func (w world) inForce(date time.Time, location, group string) (row quota.Row, found bool) {
	for _, r := range w.table.Rows {
		if r.Location == location && r.Group == group && r.Period().Contains(date) && !r.Revised.After(date) && !r.Revised.Before(row.Revised) {
			row, found = r, true
		}
	}
	return row, found
}

// admits reports whether the quotas have room for some people, and counts them in if they do.
func (w world) admits(used books, p *pool.Pool, members []int, l int) bool {
	period, adding := fmt.Sprint(p.Date.Before(day(50))), map[string]int{}
	for _, i := range members {
		adding[""] += p.People[i].Size
		adding[p.People[i].Attributes[0]] += p.People[i].Size
	}
	_, hasTotal := w.inForce(p.Date, p.Locations[l], "")
	for group, people := range adding {
		row, found := w.inForce(p.Date, p.Locations[l], group)
		if found && used[[3]string{period, p.Locations[l], group}]+people > row.Capacity || !found && group != "" && !hasTotal {
			return false
		}
	}
	for group, people := range adding {
		used[[3]string{period, p.Locations[l], group}] += people
	}
	return true
}

func allowed(p *pool.Pool, c pool.Case, l int) bool {
	if c.Fixed != pool.None {
		return l == c.Fixed
	}
	return !slices.ContainsFunc(c.Members, func(i int) bool { return pool.IsForbidden(p.Scores.At(i, l)) })
}

// check returns the numbers of cases placed and unplaced.
func (w world) check(t *testing.T, used books, p *pool.Pool, placement pool.Placement) (placed, unplaced int) {
	t.Helper()
	for _, c := range p.Cases() {
		l := placement[c.Members[0]]
		for _, i := range c.Members {
			require.Equal(t, l, placement[i], "a family is split")
		}
		if l != pool.None {
			placed++
			require.True(t, allowed(p, c, l))
			require.True(t, w.admits(used, p, c.Members, l), "a quota is passed")
		}
	}
	for l, taken := range p.Occupancy(placement) {
		require.True(t, !w.options.Capacities || taken <= p.Capacity[l], "a capacity is passed")
		for _, c := range p.Cases() {
			if placement[c.Members[0]] == pool.None && allowed(p, c, l) && (!w.options.Capacities || taken+c.Size <= p.Capacity[l]) {
				require.False(t, w.admits(used, p, c.Members, l), "a case that fits is left out")
			}
		}
	}
	return placed, len(p.Cases()) - placed
}

// reversed returns a pool with its rows and its columns in the opposite order.
func reversed(p *pool.Pool) *pool.Pool {
	r := *p
	r.People, r.Locations, r.Capacity, r.Scores = slices.Clone(p.People), slices.Clone(p.Locations), slices.Clone(p.Capacity), p.Scores.Clone()
	slices.Reverse(r.People)
	slices.Reverse(r.Locations)
	slices.Reverse(r.Capacity)
	slices.Reverse(r.Scores.Data)
	for i := range r.People {
		if person := &r.People[i]; person.Fixed != pool.None {
			person.Fixed = len(r.Locations) - 1 - person.Fixed
		}
	}
	return &r
}

func TestEveryPlacementKeepsTheRules(t *testing.T) {
	var placed, unplaced int
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := randomWorld(random)
		placements, used := w.place(t, w.pools), books{}
		for at, p := range w.pools {
			in, out := w.check(t, used, p, placements[at])
			placed += in
			unplaced += out
		}

		// Later pools, later revisions and the order of rows and columns change nothing.
		cut := random.IntN(len(w.pools))
		known := w
		known.table.Rows = slices.DeleteFunc(slices.Clone(w.table.Rows), func(r quota.Row) bool { return r.Revised.After(w.pools[cut].Date) })
		slices.Reverse(known.table.Rows)
		var earlier []*pool.Pool
		for _, p := range w.pools[:cut+1] {
			earlier = append(earlier, reversed(p))
		}
		for at, placement := range known.place(t, earlier) {
			for i, l := range placement {
				require.Equal(t, w.pools[at].LocationName(placements[at][len(placement)-1-i]), earlier[at].LocationName(l), "seed %d, pool %d", seed, at)
			}
		}
	}
	require.Greater(t, min(placed, unplaced), 1000, "the worlds should test both")
}
