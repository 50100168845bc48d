package snapshot

import (
	"errors"
	"fmt"
	"math"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

func sample(id string) *pool.Pool {
	return &pool.Pool{
		ID: id, Date: time.Date(2025, 3, 4, 5, 6, 7, 8, time.UTC), Locations: []string{"Ohio", "Utah"}, Capacity: []int{3, 0},
		AttributeNames: []string{"sex"},
		People: []pool.Person{
			{ID: "007", CaseID: "c", Size: 2, JobSeeker: true, Location: 0, Fixed: 1, Baseline: pool.None, Outcome: pool.Employed, Propensity: 0.25, Attributes: []string{"f"}},
			{ID: "é", Size: 1, Location: pool.None, Fixed: pool.None, Baseline: 1, Attributes: []string{""}},
		},
		Scores: pool.Matrix{Cols: 2, Data: []float64{0.1, 3, 0, math.SmallestNonzeroFloat64}},
		Truth:  pool.Matrix{Cols: 2, Data: []float64{0.4, 0.3, 0.2, 0.1}},
	}
}

func readAll(t *testing.T, s *store.Store, ref step.Snapshot) (pools []*pool.Pool) {
	for p, err := range All(t.Context(), s, ref) {
		require.NoError(t, err)
		pools = append(pools, p)
	}
	return pools
}

func TestPoolsComeBackExactlyAndAreNamedByContent(t *testing.T) {
	s, err := store.Open(t.Context(), t.TempDir(), t.TempDir())
	require.NoError(t, err)
	pools := []*pool.Pool{sample("a"), sample("b"), sample("c")}
	pools[1].Date, pools[1].Truth = time.Time{}, pool.Matrix{}
	write := func(batchPools int) step.Snapshot {
		ref, err := Write(t.Context(), s, "snapshots", pool.Of(pools...), batchPools)
		require.NoError(t, err)
		return ref
	}
	ref := write(2)
	assert.Equal(t, [3]int{2, 3, 6}, [3]int{ref.Batches, ref.Pools, ref.People})
	assert.Equal(t, pools, readAll(t, s, ref))

	assert.Equal(t, ref, write(2))
	assert.Equal(t, ref.Digest, write(1).Digest)
	assert.NotEqual(t, ref.Key, write(1).Key)
	pools[2].People[0].Outcome = pool.Unemployed
	assert.NotEqual(t, ref.Digest, write(2).Digest)

	// One changed bit in a stored score is noticed.
	path := s.Locate(batchKey(ref, 0))
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	for i := range len(data) - 8 {
		if string(data[i:i+8]) == "\x00\x00\x00\x00\x00\x00\x08\x40" {
			data[i] ^= 1
		}
	}
	require.NoError(t, os.WriteFile(path, data, 0o600))
	for _, err := range All(t.Context(), s, ref) {
		assert.ErrorContains(t, err, "damaged")
		assert.ErrorIs(t, err, fault.ErrPermanent)
		assert.ErrorContains(t, err, "Delete the folder "+s.Locate(ref.Key))
	}
}

func TestBatchesThatAreWrittenWhileOthersFillKeepTheirPools(t *testing.T) {
	s, err := store.Open(t.Context(), t.TempDir(), t.TempDir())
	require.NoError(t, err)
	var pools []*pool.Pool
	for i := range 100 {
		pools = append(pools, sample(fmt.Sprint(i*i)))
	}
	ref, err := Write(t.Context(), s, "snapshots", pool.Of(pools...), 3)
	require.NoError(t, err)
	assert.Equal(t, 34, ref.Batches)
	assert.Equal(t, pools, readAll(t, s, ref))
}

func TestAFaultAfterSomeBatchesStoresNothing(t *testing.T) {
	s, err := store.Open(t.Context(), t.TempDir(), t.TempDir())
	require.NoError(t, err)
	fault := errors.New("a bad row")
	_, err = Stream(t.Context(), s, "snapshots", 1, func(add func(*pool.Pool) error) error {
		return errors.Join(add(sample("a")), add(sample("b")), fault)
	})
	require.ErrorIs(t, err, fault)
	stored, err := s.List(t.Context(), "")
	require.NoError(t, err)
	assert.Empty(t, stored)
}

func TestEveryCutOfAPackedPoolIsRefused(t *testing.T) {
	packed := pack(nil, sample("a"))
	for end := range packed {
		_, err := unpack(packed[:end])
		assert.ErrorIs(t, err, errDamaged, end)
	}
}
