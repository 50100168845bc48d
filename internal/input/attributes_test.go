package input

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

func TestTheDigestIgnoresTheOrderOfFeatures(t *testing.T) {
	ctx, c := t.Context(), &config.Config{Home: t.TempDir()}
	storage, err := store.Open(ctx, t.TempDir(), t.TempDir())
	require.NoError(t, err)
	defer func() { require.NoError(t, storage.Close()) }()
	digest := func(features ...string) string {
		taken, err := snapshot.Stream(ctx, storage, "snapshots", 10, func(add func(*pool.Pool) error) error {
			data, err := Read(ctx, c, storage, Request{Source: api.Source{Data: "dataset/testdata/history"}, Attributes: features, Checked: add})
			require.NoError(t, err)
			return data.Close()
		})
		require.NoError(t, err)
		return taken.Digest
	}
	require.Equal(t, digest("age", "language"), digest("language", "age", "language"))
	require.NotEqual(t, digest("age", "language"), digest("age"))
}
