package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// history returns a full pool whose classifier overrates half of the locations,
// so that everyone wants the same places and many scores tie at 1.
func history(seed uint64, people, locations int) *pool.Pool {
	random := rand.New(rand.NewPCG(seed, 0))
	p := blank(people, make([]int, locations)...)
	p.Truth = pool.NewMatrix(people, locations)
	for i := range p.People {
		person, skill := &p.People[i], 0.3+0.45*random.Float64()
		for l := range locations {
			p.Truth.Set(i, l, skill+0.15*random.Float64())
			p.Scores.Set(i, l, min(1, p.Truth.At(i, l)*(0.4+1.2*float64(l%2))))
		}
		person.Location, person.Outcome = random.IntN(locations), pool.Unemployed
		p.Capacity[person.Location]++
		if random.Float64() < p.Truth.At(i, person.Location) {
			person.Outcome = pool.Employed
		}
	}
	return p
}

func BenchmarkAuditOfOnePool(b *testing.B) {
	pools := make([]*pool.Pool, 200)
	for seed := range pools {
		pools[seed] = history(uint64(seed), 100, 10)
	}
	for i := 0; b.Loop(); i++ {
		p := pools[i%len(pools)]
		_, err := solver.Place(p.WithScores(p.Truth))
		require.NoError(b, err)
		_, _, err = solver.PlaceAndRepair(p, 1e-4)
		require.NoError(b, err)
	}
}

func BenchmarkMatch(b *testing.B) {
	for name, p := range map[string]*pool.Pool{"100x10": history(1, 100, 10), "100000x50": history(1, 100_000, 50)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := solver.Match(p); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
