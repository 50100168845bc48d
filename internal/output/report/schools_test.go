package report_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/matchaudit/matchaudit/pool"
)

// schools makes up data of STAR's shape: schools that differ, classes drawn at random, unknown outcomes
// and a group too small to show. The class changes no outcome, so no policy gains. Each pupil scores
// every class alike but for a bonus in one, and a class has a place for each of its bonuses.
func schools() (pools []*pool.Pool, utility, bestScore float64) {
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	var known, employed float64
	for school := range 80 {
		size, level := 40+random.IntN(80), 0.2+0.6*random.Float64()
		p := &pool.Pool{
			ID: fmt.Sprint("school-", school), Locations: []string{"small", "regular", "regular+aide"}, Capacity: make([]int, 3),
			Scores: pool.NewMatrix(size, 3), AttributeNames: []string{"gender", "ethnicity", "lunch"},
		}
		for i, draw := range random.Perm(size) {
			person := pool.NewPerson(fmt.Sprint("p", i))
			person.Location = draw % 3
			p.Capacity[person.Location]++
			person.Attributes = []string{pick("male", "female"), pick("cauc", "afam", ""), pick("free", "non-free")}
			if school == 0 && i < 3 {
				person.Attributes[1] = "amindian"
			}
			if random.IntN(12) > 0 {
				person.Outcome = pool.Unemployed
				known++
				if random.Float64() < level {
					person.Outcome = pool.Employed
					employed++
				}
			}
			score := 0.3 + 0.3*random.Float64()
			copy(p.Scores.Row(i), []float64{score, score, score})
			p.Scores.Set(i, i%3, score+0.1)
			bestScore += score + 0.1
			p.People = append(p.People, person)
		}
		pools = append(pools, p)
	}
	return pools, employed / known, bestScore
}
