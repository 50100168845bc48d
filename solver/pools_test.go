package solver_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/matchaudit/matchaudit/pool"
)

// blank returns a pool of single people whose scores are all 0.
func blank(people int, capacity ...int) *pool.Pool {
	p := &pool.Pool{ID: "pool", Capacity: capacity, Scores: pool.NewMatrix(people, len(capacity))}
	for l := range capacity {
		p.Locations = append(p.Locations, fmt.Sprint("L", l))
	}
	for i := range people {
		p.People = append(p.People, pool.NewPerson(fmt.Sprint("p", i)))
	}
	return p
}

// scored returns a pool of single people with these rows of scores.
func scored(capacity []int, rows ...[]float64) *pool.Pool {
	p := blank(len(rows), capacity...)
	p.Scores.Data = slices.Concat(rows...)
	return p
}

// employ records that person i found work at location l.
func employ(p *pool.Pool, i, l int) { p.People[i].Location, p.People[i].Outcome = l, pool.Employed }

// kind describes random pools of at most so many people and locations.
type kind struct {
	people, locations int
	families          bool
}

// each checks so many seeded pools, and names the seed of one that fails.
func (k kind) each(t *testing.T, pools int, check func(p *pool.Pool, random *rand.Rand)) {
	t.Helper()
	var seed uint64
	defer func() {
		if t.Failed() {
			t.Logf("pool %d of %+v", seed, k)
		}
	}()
	for ; seed < uint64(pools); seed++ {
		random := rand.New(rand.NewPCG(seed, uint64(k.people)))
		check(k.draw(random), random)
	}
}

// draw mixes exact, spare and too few places, empty locations, ties, forbidden
// pairs and fixed cases. The recorded placement respects the capacities.
func (k kind) draw(random *rand.Rand) *pool.Pool {
	p := blank(1+random.IntN(k.people), make([]int, 1+random.IntN(k.locations))...)
	p.ID = fmt.Sprint("pool", random.Uint32())
	if k.families {
		drawFamilies(p, random)
	}
	drawScores(p, random)
	drawHistory(p, random)
	return p
}

func drawFamilies(p *pool.Pool, random *rand.Rand) {
	least, step := 1+random.IntN(4)/3, 1+random.IntN(6)/5
	for i := range p.People {
		person := &p.People[i]
		person.Size = step * (least + random.IntN(2)*random.IntN(5))
		person.JobSeeker = random.IntN(8) > 0
		if random.IntN(3) == 0 {
			person.CaseID = fmt.Sprint("case", random.IntN(1+len(p.People)/4))
		}
	}
}

func drawScores(p *pool.Pool, random *rand.Rand) {
	style, forbidden := random.IntN(4), []float64{0, 0, 0.2, 0.6}[random.IntN(4)]
	for at := range p.Scores.Data {
		score := random.Float64()
		switch {
		case random.Float64() < forbidden:
			score = pool.Forbidden()
		case style == 0:
			score = float64(int(score*4)) / 10
		case style == 1:
			score = min(1, 1.6*score)
		}
		p.Scores.Data[at] = score
	}
}

func drawHistory(p *pool.Pool, random *rand.Rand) {
	leftOut, fixed := float64(random.IntN(3)/2)*0.3, float64(random.IntN(4)/3)*0.2
	for _, c := range p.Cases() {
		l := random.IntN(len(p.Locations))
		if random.Float64() < leftOut {
			continue
		}
		if random.Float64() < fixed {
			p.People[c.Members[0]].Fixed = l
		}
		p.Capacity[l] += c.Size
		for _, i := range c.Members {
			p.People[i].Location, p.People[i].Outcome = l, pool.Outcome(random.IntN(3))
			if pool.IsForbidden(p.Scores.At(i, l)) && random.IntN(8) > 0 {
				p.Scores.Set(i, l, 0.2)
			}
		}
	}
	if random.IntN(2) == 0 {
		for l := range p.Capacity {
			p.Capacity[l] += random.IntN(3)
		}
	}
}

// shuffled returns p with its rows and columns in a random order, and the old
// index of each new row and column.
func shuffled(p *pool.Pool, random *rand.Rand) (q *pool.Pool, rows, columns []int) {
	rows, columns = random.Perm(len(p.People)), random.Perm(len(p.Locations))
	q = &pool.Pool{ID: p.ID, Scores: pool.NewMatrix(len(rows), len(columns))}
	for _, l := range columns {
		q.Locations, q.Capacity = append(q.Locations, p.Locations[l]), append(q.Capacity, p.Capacity[l])
	}
	for row, i := range rows {
		person := p.People[i]
		person.Location, person.Fixed = slices.Index(columns, person.Location), slices.Index(columns, person.Fixed)
		q.People = append(q.People, person)
		for column, l := range columns {
			q.Scores.Set(row, column, p.Scores.At(i, l))
		}
	}
	return q, rows, columns
}
