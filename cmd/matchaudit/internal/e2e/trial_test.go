package e2e_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/harm"
)

// bestScore is the greatest total that fills three classes exactly, by dynamic programming over their sizes.
func bestScore(scores [][3]float64, sizes [3]int) float64 {
	best := map[[3]int]float64{{}: 0}
	for _, pupil := range scores {
		next := map[[3]int]float64{}
		for filled, total := range best {
			for class, score := range pupil {
				more := filled
				more[class]++
				if more[class] <= sizes[class] {
					next[more] = max(next[more], total+score)
				}
			}
		}
		best = next
	}
	return best[sizes]
}

// The data have STAR's shape: uneven schools, classes drawn at random, no capacities, and blanks.
func TestAMadeUpTrialGivesTheFiguresWorkedOutHere(t *testing.T) {
	t.Parallel()
	const schools = 30
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(values ...string) string { return values[random.IntN(len(values))] }
	lines := []string{"pool_id,person_id,location,outcome,gender,ethnicity,lunch,score_small,score_regular,score_regular+aide"}
	outcomes, total := map[string]int{}, 0.0
	for school := range schools {
		scores, sizes := make([][3]float64, 20+random.IntN(40)), [3]int{}
		for i := range scores {
			scores[i] = [3]float64{random.Float64(), random.Float64(), random.Float64()}
			class, outcome := random.IntN(3), pick("", "0", "0", "0", "1", "1", "1", "1")
			sizes[class]++
			outcomes[outcome]++
			lines = append(lines, fmt.Sprintf("school-%d,p%d,%s,%s,%s,%s,%s,%v,%v,%v", school, len(lines),
				[]string{"small", "regular", "regular+aide"}[class], outcome,
				pick("male", "female"), pick("cauc", "afam", ""), pick("free", "non-free", ""), scores[i][0], scores[i][1], scores[i][2]))
		}
		total += bestScore(scores, sizes)
	}
	u := newUser(t)
	u.write("people.csv", strings.Join(lines, "\n"))
	result := u.audit("people.csv --group-by gender,ethnicity,lunch")
	assert.Equal(t, [3]int{schools, len(lines) - 1, outcomes[""]}, [3]int{result.Pools, result.People, result.Recorded.Unknown})
	assert.InDelta(t, float64(outcomes["1"])/float64(outcomes["0"]+outcomes["1"]), *result.Recorded.Utility, 1e-12)
	assert.InDelta(t, total, result.Policies[harm.Matcher].TotalScore, 1e-6)
	assert.Equal(t, 1.0, *result.Policies[harm.Hindsight].CertifiedShare)
}
