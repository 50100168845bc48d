package snapshot

import (
	"fmt"
	"path"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

// weeks adds 50 pools of 100 rows and 20 locations, with so many rows to a case.
func weeks(rowsInCase int) Filler {
	return func(add func(*pool.Pool) error) error {
		for week := range 50 {
			p := &pool.Pool{ID: fmt.Sprint(week), Locations: make([]string, 20), Capacity: make([]int, 20), Scores: pool.NewMatrix(100, 20)}
			for i := range 100 {
				person := pool.NewPerson(fmt.Sprint(i))
				person.CaseID = fmt.Sprint(i / rowsInCase)
				p.People = append(p.People, person)
			}
			if err := add(p); err != nil {
				return err
			}
		}
		return nil
	}
}

func TestFamiliesMakeSmallerBatchesExceptInARunThatBeganWithout(t *testing.T) {
	s, err := store.Open(t.Context(), t.TempDir(), t.TempDir())
	require.NoError(t, err)
	singles, err := Stream(t.Context(), s, "snapshots", 0, weeks(1))
	require.NoError(t, err)
	require.Equal(t, 1, singles.Batches)
	require.Equal(t, singles.Digest[:32]+"-0", path.Base(singles.Key))

	families, err := Stream(t.Context(), s, "snapshots", 0, weeks(2))
	require.NoError(t, err)
	require.Equal(t, 2, families.Batches)
	again, err := Restream(t.Context(), s, "snapshots", 0, families, weeks(2))
	require.NoError(t, err)
	require.Equal(t, families, again)

	released := step.Snapshot{Key: "snapshots/" + families.Digest[:32] + "-0", Digest: families.Digest, Batches: 1, Pools: 50, People: 5000}
	again, err = Restream(t.Context(), s, "snapshots", 0, released, weeks(2))
	require.NoError(t, err)
	require.Equal(t, released, again)
	require.Len(t, readAll(t, s, families), 50)
	require.Equal(t, readAll(t, s, families), readAll(t, s, released))
}
