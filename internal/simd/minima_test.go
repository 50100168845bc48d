package simd

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func integers(random *rand.Rand, n int, limit int64) []int64 {
	numbers := make([]int64, n)
	for i := range numbers {
		numbers[i] = random.Int64N(2*limit) - limit
	}
	return numbers
}

func TestMinimaAgreesWithThePortableFormAndTouchesNothingElse(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for width := 1; width < 60; width++ {
		const margin = 4
		matrix := integers(random, width*(1+random.IntN(14)), 1<<61)
		got := integers(random, width+2*margin, 9)
		want := slices.Clone(got)
		Minima(got[margin:][:width], matrix)
		minimaPortable(want[margin:][:width], matrix)
		require.Equal(t, want, got, width)
	}
}

func TestMinimaOnAWorkedExample(t *testing.T) {
	least := make([]int64, 5)
	Minima(least, []int64{1, -2, 3, 4, 9, 2, 2, -3, 4, 8})
	require.Equal(t, []int64{1, -2, -3, 4, 8}, least)
	require.Panics(t, func() { Minima(least, make([]int64, 9)) })
	require.Panics(t, func() { Minima(least, nil) })
}
