package pool_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

func plainCases(people []pool.Person) []pool.Case {
	cases, known := []pool.Case{}, map[string]int{}
	for i, person := range people {
		j, seen := known[person.CaseID]
		if !seen || person.CaseID == "" {
			j = len(cases)
			known[person.CaseID] = j
			cases = append(cases, pool.Case{Fixed: pool.None})
		}
		cases[j].Members = append(cases[j].Members, i)
		cases[j].Size += person.Size
	}
	return cases
}

func TestCasesDoNotDependOnTheOrderOfIds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func(last int) int{
		"rising":        func(last int) int { return last + random.IntN(2) },
		"falling":       func(last int) int { return last - random.IntN(2) },
		"mostly rising": func(last int) int { return last + random.IntN(6) - 1 },
		"scattered":     func(int) int { return 100 + random.IntN(8) },
	} {
		for range 200 {
			p, id := &pool.Pool{}, 100
			for i := range random.IntN(20) {
				person := pool.NewPerson(fmt.Sprint(i))
				person.Size = 1 + random.IntN(3)
				id = next(id)
				if random.IntN(5) > 0 {
					person.CaseID = fmt.Sprintf("c%03d", id)
				}
				p.People = append(p.People, person)
			}
			require.Equal(t, plainCases(p.People), p.Cases(), name)
		}
	}
}
