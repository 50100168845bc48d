package flow_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/solver/internal/flow"
)

func problem(random *rand.Rand) flow.Problem {
	var p flow.Problem
	for range 1 + random.IntN(3) {
		p.Capacity = append(p.Capacity, random.IntN(4))
	}
	for range 1 + random.IntN(4) {
		p.Supply = append(p.Supply, 1+random.IntN(2))
		for range p.Capacity {
			weight := random.Int64N(12)
			if weight > 9 {
				weight = flow.Barred
			}
			p.Weight = append(p.Weight, weight)
		}
	}
	return p
}

// shipped outweighs any total of weights, so that one number ranks units first and weight second.
const shipped = 1000

// best tries every column for every unit, after so many units of a row.
func best(p flow.Problem, row, units int) int64 {
	if row == len(p.Supply) {
		return 0
	}
	if units == p.Supply[row] {
		return best(p, row+1, 0)
	}
	most := best(p, row+1, 0)
	for column, room := range p.Capacity {
		if weight := p.Weight[row*len(p.Capacity)+column]; room > 0 && weight != flow.Barred {
			p.Capacity[column]--
			most = max(most, shipped+weight+best(p, row, units+1))
			p.Capacity[column]++
		}
	}
	return most
}

func TestSolveAgreesWithBruteForceAndItsDual(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var s flow.Solver
	for range 1000 {
		p := problem(random)
		k := len(p.Capacity)
		sent, held := make([]int, len(p.Supply)), make([]int, k+1)
		var weight, units int64
		for _, share := range s.Solve(p) {
			sent[share.Row] += share.Units
			held[share.Column] += share.Units
			if share.Column < k {
				units += int64(share.Units)
				weight += int64(share.Units) * p.Weight[share.Row*k+share.Column]
			}
		}
		require.Equal(t, p.Supply, sent, p)
		require.Equal(t, best(p, 0, 0), shipped*units+weight, p)

		prices := s.Prices()
		dual := prices[k] * int64(held[k])
		for column, capacity := range p.Capacity {
			require.LessOrEqual(t, held[column], capacity, p)
			dual += prices[column] * int64(capacity)
		}
		for row, supply := range p.Supply {
			surplus := -prices[k]
			for column := range k {
				surplus = max(surplus, p.Weight[row*k+column]-prices[column])
			}
			dual += surplus * int64(supply)
		}
		require.GreaterOrEqual(t, slices.Min(prices), int64(0), p)
		require.Equal(t, weight, dual, p)
	}
}

func TestPricesAreTheLeast(t *testing.T) {
	// Both rows prefer column 0, by 7 and by 3. Any price from 3 to 7 keeps the second out.
	var s flow.Solver
	s.Solve(flow.Problem{Weight: []int64{9, 2, 8, 5}, Supply: []int{1, 1}, Capacity: []int{1, 2}})
	assert.Equal(t, []int64{3, 0, 0}, s.Prices())
}

func TestOneMoreUnitOutweighsTheGreatestWeights(t *testing.T) {
	top := int64(1) << flow.WeightBits(2)
	var s flow.Solver
	shares := s.Solve(flow.Problem{Weight: []int64{top, 0, 0, flow.Barred}, Supply: []int{1, 1}, Capacity: []int{1, 1}})
	assert.ElementsMatch(t, []flow.Share{{Row: 0, Column: 1, Units: 1}, {Row: 1, Column: 0, Units: 1}}, shares)
}
