package calibrated

import (
	"os"
	"runtime/metrics"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/models/internal/histories"
)

func allocatedSoFar() uint64 {
	total := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(total)
	return total[0].Value.Uint64()
}

// FuzzStoredModel requires that a file is refused or gives a model that can be used without a crash.
func FuzzStoredModel(f *testing.F) {
	stored, err := os.ReadFile("testdata/v1.json")
	require.NoError(f, err)
	f.Add(stored)
	f.Fuzz(func(t *testing.T, data []byte) {
		before := allocatedSoFar()
		var m Model
		if err := m.UnmarshalBinary(data); err != nil {
			require.ErrorIs(t, err, ErrFormat)
		} else if scores, err := m.Scores(histories.Stored()); err == nil {
			require.Len(t, scores.Data, len(histories.Stored().Scores.Data))
			m.Inputs()
		}
		require.Less(t, allocatedSoFar()-before, uint64(128<<20))
	})
}
