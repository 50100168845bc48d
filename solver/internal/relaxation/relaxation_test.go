package relaxation_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/solver/internal/flow"
	"github.com/matchaudit/matchaudit/solver/internal/relaxation"
)

// Two locations, and a column for the unplaced.
const locations, width, penalty = 2, 3, 1000

func problem(random *rand.Rand) flow.Problem {
	p := flow.Problem{Capacity: []int{random.IntN(6), random.IntN(6)}, Penalty: penalty}
	for range 3 {
		p.Supply = append(p.Supply, 1+random.IntN(3))
		p.Weight = append(p.Weight, random.Int64N(20), random.Int64N(20))
	}
	return p
}

// split is one way to share out each case's people.
type split struct {
	cells   [3 * width]int
	columns [width]int
	value   int64
}

// splits lists every split within the capacities.
func splits(p flow.Problem) []split {
	all := []split{{}}
	for row, size := range p.Supply {
		class := slices.Index(relaxation.Sizes(p.Supply), size)
		var longer []split
		for _, s := range all {
			for a := range min(size, p.Capacity[0]-s.columns[0]) + 1 {
				for b := range min(size-a, p.Capacity[1]-s.columns[1]) + 1 {
					next := s
					for column, people := range []int{a, b, size - a - b} {
						next.cells[class*width+column] += people
						next.columns[column] += people
					}
					next.value += int64(a)*p.Weight[row*locations] + int64(b)*p.Weight[row*locations+1]
					longer = append(longer, next)
				}
			}
		}
		all = longer
	}
	return all
}

func keep(all []split, allowed func(split) bool) []split {
	return slices.DeleteFunc(slices.Clone(all), func(s split) bool { return !allowed(s) })
}

func best(all []split) split {
	merit := func(s split) int { return int(s.value) - penalty*s.columns[locations] }
	return slices.MaxFunc(all, func(a, b split) int { return merit(a) - merit(b) })
}

func TestLoadAgreesWithBruteForceAndItsDual(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var n relaxation.Network
	for range 300 {
		p := problem(random)
		n.Load(p)
		want := best(splits(p))
		require.Equal(t, want.value, n.Value(), p)
		require.Equal(t, want.columns[locations], n.Unplaced(), p)

		dual := n.Price(0)*int64(p.Capacity[0]) + n.Price(1)*int64(p.Capacity[1]) + n.Price(locations)*int64(n.Unplaced())
		for row, size := range p.Supply {
			dual += int64(size) * max(p.Weight[row*locations]-n.Price(0), p.Weight[row*locations+1]-n.Price(1), -n.Price(locations))
		}
		require.Equal(t, want.value, dual, p)
	}
}

// search follows both branches at each split cell, checking each against the splits that remain. It counts the leaves.
func search(t *testing.T, n *relaxation.Network, p flow.Problem, remaining []split) (leaves int) {
	value := best(remaining).value
	require.Equal(t, value, n.Value(), p)
	for cell := range n.Cells() {
		if !n.Splits(cell) {
			continue
		}
		size, people := n.Cell(cell)
		whole, mark := people-people%size, n.Mark()
		below := keep(remaining, func(s split) bool { return s.cells[cell] <= whole })
		require.Equal(t, len(below) > 0, n.RoundDown(cell, relaxation.NoFloor), p)
		if len(below) > 0 {
			leaves += search(t, n, p, below)
			for floor, beaten := range map[int64]bool{best(below).value - 1: true, best(below).value: false} {
				n.Restore(mark)
				require.Equal(t, beaten, n.RoundDown(cell, floor), p)
			}
		}
		n.Restore(mark)
		above := keep(remaining, func(s split) bool { return s.cells[cell] >= whole+size })
		require.Equal(t, len(above) > 0, n.CanRoundUp(cell) && n.RoundUp(cell, relaxation.NoFloor), p)
		if len(above) > 0 {
			leaves += search(t, n, p, above)
		}
		n.Restore(mark)
		require.Equal(t, value, n.Value(), p)
		return leaves
	}
	at, room := make([]int, len(p.Supply)), slices.Clone(p.Capacity)
	n.Whole(at)
	for row, column := range at {
		if column < locations {
			room[column] -= p.Supply[row]
			value -= int64(p.Supply[row]) * p.Weight[row*locations+column]
		}
	}
	require.Zero(t, value, "whole cases do as well as the flow: %v", p)
	require.GreaterOrEqual(t, slices.Min(room), 0, p)
	return 1
}

func TestEveryBranchAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var n relaxation.Network
	branched := 0
	for range 500 {
		p := problem(random)
		n.Load(p)
		unplaced := n.Unplaced() + random.IntN(2)
		remaining := keep(splits(p), func(s split) bool { return s.columns[locations] == unplaced })
		if len(remaining) == 0 {
			continue
		}
		require.True(t, n.LeaveOut(unplaced), p)
		if search(t, &n, p, remaining) > 1 {
			branched++
		}
	}
	assert.Greater(t, branched, 10)
}
