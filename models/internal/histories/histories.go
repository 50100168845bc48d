// Package histories makes the pools that the models' tests learn from.
package histories

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

// Features are the attributes of simulated pools.
var Features = []string{"age", "education", "region", "sex"}

// Simulated returns pools of 100 people from the published simulation.
func Simulated(t testing.TB, count int, noise, bias float64) []*pool.Pool {
	t.Helper()
	simulator, err := simulate.New(simulate.Settings{Pools: count, Size: 100, Noise: noise, Bias: bias, Seed: 77})
	require.NoError(t, err)
	pools := make([]*pool.Pool, count)
	for i := range pools {
		pools[i], err = simulator.Pool(i)
		require.NoError(t, err)
	}
	return pools
}

// CaseloadFeatures are the attributes of Caseloads: a number, a category and one with a value for each person.
var CaseloadFeatures = []string{"years", "trade", "file"}

// Caseloads returns pools as an agency has them, placed by lottery: with families, people who
// seek no job, fixed cases, forbidden pairs, scores above 1, blanks, spare places and a closed
// location. The scores say nothing. Work is likelier with more years, and for fishers at the Coast.
func Caseloads(t testing.TB, count, size int) []*pool.Pool {
	t.Helper()
	random := rand.New(rand.NewPCG(5, 5))
	pools := make([]*pool.Pool, count)
	for at := range pools {
		p := &pool.Pool{
			ID: fmt.Sprint("pool-", at), Locations: []string{"Town", "Coast", "Hills", "Closed"},
			Capacity: []int{size / 2, size/4 + random.IntN(size/4), size / 2, 0},
			Scores:   pool.NewMatrix(size, 4), Truth: pool.NewMatrix(size, 4), AttributeNames: CaseloadFeatures,
		}
		for i := range size {
			p.People = append(p.People, arrival(p, i, random))
		}
		placement, err := solver.Lottery(p, 1)
		require.NoError(t, err)
		for i, l := range placement {
			p.People[i].Location = l
			if l != pool.None && random.IntN(20) > 0 {
				p.People[i].Outcome = pool.Unemployed
				if random.Float64() < p.Truth.At(i, l) {
					p.People[i].Outcome = pool.Employed
				}
			}
		}
		pools[at] = p
	}
	return pools
}

func arrival(p *pool.Pool, i int, random *rand.Rand) pool.Person {
	person, years := pool.NewPerson(fmt.Sprint("person-", i)), 20*random.Float64()
	trade := []string{"fisher", "clerk", ""}[random.IntN(3)]
	person.Attributes = []string{fmt.Sprintf("%.2f", years), trade, p.ID + person.ID}
	for l := range p.Locations {
		p.Scores.Set(i, l, 3*random.Float64())
		p.Truth.Set(i, l, 0.1+0.02*years)
	}
	if trade == "fisher" {
		p.Truth.Row(i)[1] += 0.45
	}
	switch i % 20 {
	case 0:
		person.Fixed = 0
		p.Scores.Set(i, 0, pool.Forbidden())
	case 1, 2, 3:
		person.CaseID, person.JobSeeker = fmt.Sprint("case-", i/20), i%20 != 3
	case 4:
		person.Size = 2
	case 5:
		p.Scores.Set(i, 2, pool.Forbidden())
	case 6:
		person.Attributes[0] = ""
	}
	return person
}

// Reversed returns a copy with its people and its locations in the opposite order. That
// reverses the data of any matrix by person and location.
func Reversed(p *pool.Pool) *pool.Pool {
	r := *p
	r.Locations, r.Capacity, r.People = Backward(p.Locations), Backward(p.Capacity), Backward(p.People)
	r.Scores.Data, r.Truth.Data = Backward(p.Scores.Data), Backward(p.Truth.Data)
	for i := range r.People {
		for _, l := range []*int{&r.People[i].Location, &r.People[i].Fixed} {
			if *l != pool.None {
				*l = len(p.Locations) - 1 - *l
			}
		}
	}
	return &r
}

// Disguised returns a history with pools, people and locations reversed, and without the truth.
func Disguised(pools []*pool.Pool) []*pool.Pool {
	disguised := Backward(pools)
	for at, p := range disguised {
		disguised[at] = Reversed(p)
		disguised[at].Truth = pool.Matrix{}
	}
	return disguised
}

// Backward returns a reversed copy.
func Backward[T any](s []T) []T {
	s = slices.Clone(s)
	slices.Reverse(s)
	return s
}

// WithOutcomes returns a copy in which everyone has the same outcome.
func WithOutcomes(p *pool.Pool, outcome pool.Outcome) *pool.Pool {
	changed := *p
	changed.People = slices.Clone(p.People)
	for i := range changed.People {
		changed.People[i].Outcome = outcome
	}
	return &changed
}

// Stored is the pool for which the fixtures' predictions are recorded.
func Stored() *pool.Pool {
	p := &pool.Pool{
		ID: "stored", Locations: []string{"Town", "Coast"}, Capacity: []int{1, 1}, AttributeNames: CaseloadFeatures,
		People: []pool.Person{pool.NewPerson("a"), pool.NewPerson("b")},
		Scores: pool.Matrix{Cols: 2, Data: []float64{0.5, 1, 2, 0.25}},
	}
	p.People[0].Attributes, p.People[1].Attributes = []string{"3", "fisher", ""}, []string{"17.5", "unseen", ""}
	return p
}
