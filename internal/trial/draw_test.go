package trial_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
)

func singles(id string, first, count int) *pool.Pool {
	p := &pool.Pool{ID: id}
	for i := range count {
		p.People = append(p.People, pool.NewPerson(strconv.Itoa(first+i)))
	}
	return p
}

func armsOf(p *pool.Pool) map[string]pool.Arm {
	arms := map[string]pool.Arm{}
	for _, person := range p.People {
		arms[person.ID] = person.Arm
	}
	return arms
}

func TestACaseKeepsItsArmInAnyOrderAndPool(t *testing.T) {
	design := trial.Design{Share: 0.5, Seed: 1}
	arms := armsOf(design.Draw(singles("a", 0, 100)))
	later := singles("b", 0, 100)
	slices.Reverse(later.People)
	require.Equal(t, arms, armsOf(design.Draw(later)))
	require.NotEqual(t, arms, armsOf(trial.Design{Share: 0.5, Seed: 2}.Draw(later)))
	require.NotEqual(t, arms, armsOf(trial.Design{Share: 0.5, Seed: 1, ByPool: true}.Draw(later)))
}

// The arms are those whose SHA-256, worked out in Python, starts with a clear bit.
func TestTheDrawNeverChanges(t *testing.T) {
	var matcher []string
	for _, person := range (trial.Design{Share: 0.5, Seed: 1}).Draw(singles("a", 0, 12)).People {
		if person.Arm == pool.MatcherArm {
			matcher = append(matcher, person.ID)
		}
	}
	require.Equal(t, []string{"0", "2", "4", "7", "8"}, matcher)
}

func TestAFewRepeatedIDsAreNoRestart(t *testing.T) {
	for first, want := range map[int]bool{0: true, 9: false} {
		restart, err := trial.IDsRestart(pool.Of(singles("a", 0, 10), singles("b", first, 10)))
		require.NoError(t, err)
		require.Equal(t, want, restart)
	}
}

func TestRoundingFavoursNoArmAtAnyLocation(t *testing.T) {
	places, totals := []int{1, 0, 3, 1, 5}, make([]float64, 5)
	for id := range 2000 {
		sum := 0
		for l, part := range (trial.Design{}).Apportion(strconv.Itoa(id), places, 0.3) {
			totals[l] += float64(part) / 2000
			sum += part
		}
		require.Equal(t, 3, sum)
	}
	require.InDeltaSlice(t, []float64{0.3, 0, 0.9, 0.3, 1.5}, totals, 0.04)
}
