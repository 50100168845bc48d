// Package snapshot stores a dataset as immutable batches of pools, named by their content.
package snapshot

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

// Manifest is the name of the file that marks a snapshot as whole.
const Manifest = "manifest.json"

var manifest = store.Format[step.Snapshot]{Version: 1}

// Ingested is the format in which a run notes the snapshot that it read.
var Ingested = store.Format[step.IngestResult]{Version: 1}

func batchKey(r step.Snapshot, batch int) string {
	return fmt.Sprintf("%s/batch-%07d.parquet", r.Key, batch)
}

var errStopped = errors.New("the caller stopped reading")

// Batch yields the pools of one batch, and stops with an error when ctx ends.
func Batch(ctx context.Context, s *store.Store, r step.Snapshot, batch int) pool.Sequence {
	return func(yield func(*pool.Pool, error) bool) {
		err := s.View(ctx, batchKey(r, batch), func(file *io.SectionReader) error {
			return eachPacked(file, func(packed []byte) error {
				if err := ctx.Err(); err != nil {
					return err
				}
				p, err := unpack(packed)
				if err == nil && !yield(p, nil) {
					return errStopped
				}
				return err
			})
		})
		if errors.Is(err, fault.ErrDamaged) {
			// Later runs on the same data would reuse it.
			err = fmt.Errorf("%w. Delete the folder %s and start a new run", err, s.Locate(r.Key))
		}
		if err != nil && !errors.Is(err, errStopped) {
			yield(nil, fmt.Errorf("snapshot batch %d: %w", batch, err))
		}
	}
}

// All yields every pool, in order.
func All(ctx context.Context, s *store.Store, r step.Snapshot) pool.Sequence {
	return func(yield func(*pool.Pool, error) bool) {
		for batch := range r.Batches {
			for p, err := range Batch(ctx, s, r, batch) {
				if !yield(p, err) || err != nil {
					return
				}
			}
		}
	}
}
