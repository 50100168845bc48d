package input

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

func TestDisksBucketsAndUploadsReadAlike(t *testing.T) {
	ctx, c, bucket := t.Context(), &config.Config{Home: t.TempDir()}, testenv.S3(t)
	bucket.Setenv()
	storage, err := store.Open(ctx, bucket.URL, t.TempDir())
	require.NoError(t, err)
	defer func() { require.NoError(t, storage.Close()) }()
	uploaded := api.Source{Data: "dataset/testdata/history"}
	require.NoError(t, Upload(ctx, storage, "inputs", &uploaded))
	require.Equal(t, "inputs/0/people.csv", uploaded.People.Copy)
	forgotten := uploaded
	ForgetCopies(&forgotten)
	require.Empty(t, forgotten.People.Copy)
	uploaded.People.File = "not/on/the/worker.csv"

	for name, from := range map[string]api.Source{
		"disk": {Data: "dataset/testdata/history"}, "upload": uploaded,
		"bucket": {Data: bucket.At("inputs/0"), Capacities: api.Table{File: bucket.At("inputs/1/capacities.csv")}},
	} {
		data, err := Read(ctx, c, storage, Request{Source: from})
		require.NoError(t, err, name)
		require.Equal(t, 3, data.Summary().Pools, name)
		require.True(t, data.Summary().HasCapacities, name)
		require.NoError(t, data.Close())
	}
	_, err = Read(ctx, c, storage, Request{Source: api.Source{Data: bucket.At("absent")}})
	require.ErrorIs(t, err, fault.ErrBadInput)
	left, err := os.ReadDir(c.Scratch())
	require.NoError(t, err)
	require.Empty(t, left, "downloads hold people's data")
}
