// Package snapshot stores a dataset as immutable batches of pools, named by their content.
package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/matchaudit/matchaudit/internal/storage/store"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
)

// Manifest is the name of the file that marks a snapshot as whole.
const Manifest = "manifest.json"

var manifest = store.Format[Ref]{Version: 1}

// Ref names a stored snapshot. It holds counts alone, so workflows may pass it.
type Ref struct {
	Key string `json:"key"`
	// Digest is the SHA-256 of the packed pools. Every form of one history has the same one.
	Digest  string `json:"digest"`
	Batches int    `json:"batches"`
	Pools   int    `json:"pools"`
	People  int    `json:"people"`
}

func (r Ref) batchKey(batch int) string { return fmt.Sprintf("%s/batch-%07d.parquet", r.Key, batch) }

var errStopped = errors.New("the caller stopped reading")

// Batch yields the pools of one batch, and stops with an error when ctx ends.
func (r Ref) Batch(ctx context.Context, s *store.Store, batch int) pool.Sequence {
	return func(yield func(*pool.Pool, error) bool) {
		err := s.View(ctx, r.batchKey(batch), func(file *io.SectionReader) error {
			for row, err := range schemas.Read[schemas.SnapshotPool](file) {
				if err := errors.Join(err, ctx.Err()); err != nil {
					return err
				}
				p, err := unpack(row.Packed)
				if err != nil {
					return err
				}
				if !yield(p, nil) {
					return errStopped
				}
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, fmt.Errorf("snapshot batch %d: %w", batch, err))
		}
	}
}

// All yields every pool, in order.
func (r Ref) All(ctx context.Context, s *store.Store) pool.Sequence {
	return func(yield func(*pool.Pool, error) bool) {
		for batch := range r.Batches {
			for p, err := range r.Batch(ctx, s, batch) {
				if !yield(p, err) || err != nil {
					return
				}
			}
		}
	}
}
