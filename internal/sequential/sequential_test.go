package sequential_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/sequential"
)

const z = 1.959964

func TestTheWidthAtThePlannedSize(t *testing.T) {
	require.InDelta(t, 30.35209, sequential.Stretch(100, 100)*z*10, 1e-4)
	require.InDelta(t, 1.05, sequential.Stretch(1000, 100)/sequential.Stretch(100, 100), 0.05)
	require.InDelta(t, 1.25, sequential.Stretch(10, 100)/sequential.Stretch(100, 100), 0.05)
}

func TestARandomWalkSeldomLeavesTheBand(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	ordinary, stretched := 0, 0
	for range 1000 {
		var sum, farthest, farthestStretched float64
		for look := 1; look <= 200; look++ {
			sum += random.NormFloat64()
			errors := math.Abs(sum) / math.Sqrt(float64(look))
			farthest = max(farthest, errors)
			farthestStretched = max(farthestStretched, errors/sequential.Stretch(look, 36))
		}
		if farthest > z {
			ordinary++
		}
		if farthestStretched > z {
			stretched++
		}
	}
	require.Greater(t, ordinary, 300)
	require.Less(t, stretched, 50)
}
