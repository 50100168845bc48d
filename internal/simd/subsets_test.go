package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func expectedWeight(items []Item, weights []float64, size int) float64 {
	switch {
	case size >= len(weights):
		return 0
	case len(items) == 0:
		return weights[size]
	}
	return items[0].In*expectedWeight(items[1:], weights, size+items[0].Size) + items[0].Out*expectedWeight(items[1:], weights, size)
}

func TestSubsetsAgreeWithTheirEnumerationAndThePortableBits(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	var s Subsets
	for range 300 {
		weights := normals(random, random.IntN(20))
		s.Items = s.Items[:0]
		for range random.IntN(9) {
			chance := random.Float64()
			s.Items = append(s.Items, Item{Size: 1 + random.IntN(7), In: chance, Out: 1 - chance})
		}
		portable := slices.Clone(s.Items)
		require.InDelta(t, expectedWeight(portable, weights, 0), s.Sum(weights), 1e-12)
		for i, item := range s.Items {
			others := slices.Delete(slices.Clone(s.Items), i, i+1)
			require.InDelta(t, expectedWeight(others, weights, item.Size), item.With, 1e-12)
			require.InDelta(t, expectedWeight(others, weights, 0), item.Without, 1e-12)
		}

		width := max((len(weights)+Lanes-1)/Lanes, 1) * Lanes
		forward, backward := make([]float64, len(s.forward)), make([]float64, len(s.backward))
		forward[len(backward)-width] = 1
		copy(backward, weights)
		subsetsPortable(portable, forward, backward, width)
		require.True(t, slices.Equal(portable, s.Items))
		require.Equal(t, backward, s.backward)
	}
}
