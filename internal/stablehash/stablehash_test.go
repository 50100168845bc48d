package stablehash_test

import (
	"hash/fnv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/internal/stablehash"
)

// Stored models and placements depend on these values, so a failure is never mended by changing them.
func TestValuesNeverChange(t *testing.T) {
	// The first output of SplitMix64 from the seed 0.
	assert.Equal(t, uint64(0xe220a8397b1dcdaf), stablehash.Mix(0x9e3779b97f4a7c15))
	assert.Equal(t, uint64(0xf52a15e9a9b5e89b), stablehash.String(0, ""))
	assert.Equal(t, uint64(0x0e3f9b0bc5347ca4), stablehash.String(7, "Zürich 2"))
	for _, spelling := range []string{"Zürich 2", "ZÜRICH_2", " zürich-2."} {
		assert.Equal(t, uint64(0xaec822c4a7a44dd6), stablehash.Folded(7, spelling), spelling)
	}
}

func TestUnsaltedStringIsMixedFNV(t *testing.T) {
	reference := fnv.New64a()
	_, _ = reference.Write([]byte("Zürich 2")) // A hash never fails.
	assert.Equal(t, stablehash.Mix(reference.Sum64()), stablehash.String(0, "Zürich 2"))
}

func TestFoldedJoinsLettersWithTwoLowerCases(t *testing.T) {
	assert.Equal(t, stablehash.Folded(0, "ΒΌΛΟΣ"), stablehash.Folded(0, "Βόλος"))
}
