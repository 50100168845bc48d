package store_test

import (
	"errors"
	"io"
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

func TestFoldersAndBucketsKeepTheSameContract(t *testing.T) {
	bucket := testenv.S3(t)
	bucket.Setenv()
	for name, location := range map[string]string{"folder": t.TempDir(), "file URL": "file://" + t.TempDir(), "bucket": bucket.URL, "prefix": bucket.At("a/b")} {
		t.Run(name, func(t *testing.T) {
			ctx := t.Context()
			s, err := store.Open(ctx, location, t.TempDir())
			require.NoError(t, err)
			defer s.Close()
			_, err = s.Get(ctx, "runs/1")
			assert.ErrorIs(t, err, fs.ErrNotExist)
			for _, key := range []string{"runs/1/x", "runs/10/x"} {
				require.NoError(t, s.Put(ctx, key, []byte("whole")))
			}

			broken := errors.New("broken")
			assert.ErrorIs(t, s.Write(ctx, "runs/1/x", func(w io.Writer) error {
				_, err := w.Write([]byte("half"))
				return errors.Join(err, broken)
			}), broken)
			require.NoError(t, s.View(ctx, "runs/1/x", func(r *io.SectionReader) error {
				text, err := io.ReadAll(r)
				assert.Equal(t, "whole", string(text))
				return err
			}))

			require.NoError(t, s.RemoveAll(ctx, "runs/1"))
			assert.ErrorIs(t, s.RemoveAll(ctx, ""), fs.ErrInvalid)
			assert.ErrorIs(t, s.RemoveAll(ctx, "runs/.."), fs.ErrInvalid)
			left, err := s.List(ctx, "runs")
			require.NoError(t, err)
			require.Len(t, left, 1)
			assert.Equal(t, "runs/10/x", left[0].Key)

			first := store.Format[string]{Version: 1}
			for _, offer := range []string{"early", "late"} {
				kept, err := first.Claim(ctx, s, "claim.json", offer)
				require.NoError(t, err)
				assert.Equal(t, "early", kept)
			}
			require.NoError(t, store.Format[int]{Version: 2}.Put(ctx, s, "newer.json", 7))
			_, err = first.Get(ctx, s, "newer.json")
			assert.ErrorIs(t, err, store.ErrNewerFormat)
		})
	}
}

func TestABadURLIsRefusedWithoutItsSecrets(t *testing.T) {
	for _, location := range []string{"ftp://user:secret@host/x", "s3://bucket/%zz?key=secret"} {
		_, err := store.Open(t.Context(), location, t.TempDir())
		require.ErrorIs(t, err, store.ErrLocation)
		assert.NotContains(t, err.Error(), "secret")
	}
}
