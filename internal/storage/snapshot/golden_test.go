package snapshot

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/pool"
)

// golden is a pool in format 1. Stored snapshots hold such bytes, so never change it.
const golden = "\x02p" + "\x78\x10" + "\x02\x02\x06\x06" + // id; date; counts of locations, attributes, people and truths
	"\x02A" + "\x08" + "\x06sex" + // location, capacity, attribute
	"\x02a\x02c" + "\x04\x02\x00\x01\x00\x04" + quarter + "\x02f" + // employed
	"\x02b\x00" + "\x02\x02\x00\x00\x01\x02" + zero + "\x02m" + // unemployed
	"\x02d\x00" + "\x02\x00\x01\x01\x01\x00" + zero + "\x00" + // unknown
	quarter + zero + "\x01\x00\x00\x00\x00\x00\xf8\x7f" + // scores, the last forbidden
	zero + quarter + zero // truths

const zero, quarter = "\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x00\x00\x00\x00\x00\xd0\x3f"

func TestPackedBytesArePinned(t *testing.T) {
	want := &pool.Pool{
		ID: "p", Date: time.Unix(60, 8).UTC(), Locations: []string{"A"}, Capacity: []int{4}, AttributeNames: []string{"sex"},
		People: []pool.Person{
			{ID: "a", CaseID: "c", Size: 2, JobSeeker: true, Fixed: pool.None, Outcome: pool.Employed, Propensity: 0.25, Attributes: []string{"f"}},
			{ID: "b", Size: 1, JobSeeker: true, Baseline: pool.None, Outcome: pool.Unemployed, Attributes: []string{"m"}},
			{ID: "d", Size: 1, Location: pool.None, Fixed: pool.None, Baseline: pool.None, Outcome: pool.Unknown, Attributes: []string{""}},
		},
		Scores: pool.Matrix{Cols: 1, Data: []float64{0.25, 0, pool.Forbidden()}},
		Truth:  pool.Matrix{Cols: 1, Data: []float64{0, 0.25, 0}},
	}
	require.Equal(t, []byte(golden), pack(nil, want))
	got, err := unpack([]byte(golden))
	require.NoError(t, err)
	require.True(t, pool.IsForbidden(got.Scores.Data[2]))
	got.Scores.Data[2], want.Scores.Data[2] = 0, 0 // A NaN equals nothing.
	require.Equal(t, want, got)

	want.People[0].Outcome = 9
	_, err = unpack(pack(nil, want))
	require.ErrorIs(t, err, errDamaged)
}

func TestManifestAndIngestKeysArePinned(t *testing.T) {
	const stored = `{"snapshot":{"key":"k","digest":"d","batches":1,"pools":2,"people":3},"locations":["A"],` +
		`"has_truth":true,"has_baseline":true,"from":"1970-01-01T00:00:01Z","to":"1970-01-01T00:00:02Z","warnings":["w"]}`
	want := step.IngestResult{
		Snapshot: step.Snapshot{Key: "k", Digest: "d", Batches: 1, Pools: 2, People: 3}, Locations: []string{"A"},
		HasTruth: true, HasBaseline: true, From: time.Unix(1, 0).UTC(), To: time.Unix(2, 0).UTC(), Warnings: []string{"w"},
	}
	var got step.IngestResult
	require.NoError(t, json.Unmarshal([]byte(stored), &got))
	require.Equal(t, want, got)
	encoded, err := json.Marshal(want)
	require.NoError(t, err)
	require.Equal(t, stored, string(encoded))
}
