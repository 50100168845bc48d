package disclosure

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestHidingLeavesNothingSmallToSubtract(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		partitions := make([]Partition[int], rapid.IntRange(1, 2).Draw(t, "policies"))
		for j := range partitions {
			p := Partition[int]{Total: rapid.IntRange(0, 12).Draw(t, "in no part"), Parts: map[int]int{}}
			for key, size := range rapid.SliceOfN(rapid.IntRange(1, 40), 0, 6).Draw(t, "sizes") {
				p.Parts[key], p.Total = size, p.Total+size
			}
			partitions[j] = p
		}
		hidden := Hide(partitions...)
		for _, p := range partitions {
			remainder := p.Total
			for key, size := range p.Parts {
				if !hidden[key] {
					require.GreaterOrEqual(t, size, MinGroup)
					remainder -= size
				}
			}
			require.True(t, remainder == 0 || remainder >= MinGroup || remainder == p.Total, "%d people are revealed", remainder)
		}
	})
}
