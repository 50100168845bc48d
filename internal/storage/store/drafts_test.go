package store_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

func TestDraftsAreStoredOnlyWhenPlacedAndLeaveNothingElse(t *testing.T) {
	bucket, folder := testenv.S3(t), t.TempDir()
	bucket.Setenv()
	content := func(n int) string { return strings.Repeat(fmt.Sprint(n), n*30_000) }
	draft := func(drafts store.Drafts) {
		for n := range 7 {
			require.NoError(t, drafts.Add(fmt.Sprint(n), func(w io.Writer) error {
				_, err := io.WriteString(w, content(n))
				return err
			}))
		}
	}
	for _, location := range []string{folder, bucket.URL} {
		ctx, scratch, broken := t.Context(), t.TempDir(), errors.New("broken")
		s, err := store.Open(ctx, location, scratch)
		require.NoError(t, err)
		defer s.Close()
		require.ErrorIs(t, s.WithDrafts(func(drafts store.Drafts) error {
			draft(drafts)
			return drafts.Add("last", func(io.Writer) error { return broken })
		}), broken)
		require.NoError(t, s.WithDrafts(func(drafts store.Drafts) error {
			draft(drafts)
			return drafts.Place(ctx, "snapshots/a")
		}))

		stored, err := s.List(ctx, "snapshots")
		require.NoError(t, err)
		require.Len(t, stored, 7)
		for n := range stored {
			text, err := s.Get(ctx, fmt.Sprint("snapshots/a/", n))
			require.NoError(t, err)
			require.Equal(t, content(n), string(text))
		}
		for _, dir := range []string{scratch, filepath.Join(folder, store.Unfinished)} {
			left, err := os.ReadDir(dir)
			require.NoError(t, err)
			require.Empty(t, left)
		}
	}
}
