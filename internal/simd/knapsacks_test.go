package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestKnapsacksAgreeWithThePortableForm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		items, width, limit := random.IntN(20), 1+random.IntN(15), []int64{3, 1 << 50}[random.IntN(2)]
		k := Knapsacks{Fees: integers(random, items, limit), Taken: slices.Repeat([]uint8{0xff}, items*width)}
		for range items {
			k.Sizes = append(k.Sizes, 1+random.IntN(8))
			k.Values = append(k.Values, [Lanes]int64(integers(random, Lanes, limit)))
		}
		for range width {
			k.Best = append(k.Best, [Lanes]int64(integers(random, Lanes, limit)))
		}
		best, taken := slices.Clone(k.Best), make([]uint8, len(k.Taken))
		knapsacksPortable(best, taken, k.Sizes, k.Fees, k.Values)
		k.Solve()
		require.Equal(t, best, k.Best)
		require.Equal(t, taken, k.Taken)
	}
}

func TestKnapsacksOnAWorkedExample(t *testing.T) {
	k := Knapsacks{
		Sizes: []int{1, 2}, Fees: []int64{1, 0}, Values: [][Lanes]int64{{4, 1, 0, 6}, {2, 2, 2, 5}},
		Best: make([][Lanes]int64, 3), Taken: make([]uint8, 6),
	}
	k.Solve()
	require.Equal(t, [][Lanes]int64{{0, 0, 0, 0}, {3, 0, 0, 5}, {3, 2, 2, 5}}, k.Best)
	require.Equal(t, []uint8{0, 0b1001, 0b0001, 0, 0, 0b1111}, k.Taken)
	k.Sizes[0] = 0
	require.Panics(t, k.Solve)
}
