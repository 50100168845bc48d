// Package snapshot stores a dataset as immutable batches of pools, named by their content.
package snapshot

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/matchaudit/matchaudit/internal/store"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
)

// Manifest is the name of the file that marks a snapshot as whole.
const Manifest = "manifest.json"

// A batch ends at either limit, so that it is a fraction of a second's work and a few megabytes.
const (
	batchPeople = 25_000
	batchScores = 500_000
)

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

// Write stores pools below folder. A batchPools above 0 limits the pools in a batch.
func Write(ctx context.Context, s *store.Store, folder string, pools pool.Sequence, batchPools int) (ref Ref, err error) {
	// The name is known only after the last pool, so the batches wait in a local file.
	err = s.WithScratch(func(spool *os.File) error {
		var ends []int64
		if ref, ends, err = encode(ctx, spool, pools, batchPools); err != nil {
			return err
		}
		ref.Key = path.Join(folder, fmt.Sprintf("%s-%d", ref.Digest[:32], batchPools))
		whole, err := s.Exists(ctx, path.Join(ref.Key, Manifest))
		for batch := 0; err == nil && !whole && batch < ref.Batches; batch++ {
			err = s.Write(ctx, ref.batchKey(batch), func(w io.Writer) error {
				_, err := io.Copy(w, io.NewSectionReader(spool, ends[batch], ends[batch+1]-ends[batch]))
				return err
			})
		}
		if err != nil {
			return err
		}
		// Written again on reuse, since its age decides when the snapshot is pruned.
		return manifest.Put(ctx, s, path.Join(ref.Key, Manifest), ref)
	})
	return ref, err
}

// encode writes the batches one after another, and returns the offsets between them.
func encode(ctx context.Context, spool *os.File, pools pool.Sequence, batchPools int) (Ref, []int64, error) {
	var (
		ref            Ref
		rows           []schemas.SnapshotPool
		buffer         []byte
		people, scores int
	)
	ends, digest := []int64{0}, sha256.New()
	flush := func() error {
		if len(rows) == 0 {
			return nil
		}
		if err := schemas.Write(spool, rows); err != nil {
			return err
		}
		end, err := spool.Seek(0, io.SeekCurrent)
		ends, rows, buffer, people, scores = append(ends, end), rows[:0], buffer[:0], 0, 0
		return errors.Join(err, ctx.Err())
	}
	for p, err := range pools {
		if err != nil {
			return Ref{}, nil, err
		}
		start := len(buffer)
		buffer = pack(buffer, p)
		digest.Write(buffer[start:])
		rows = append(rows, schemas.SnapshotPool{PoolID: p.ID, People: int64(len(p.People)), Packed: buffer[start:]})
		ref.Pools, ref.People = ref.Pools+1, ref.People+len(p.People)
		people, scores = people+len(p.People), scores+len(p.Scores.Data)
		if len(rows) == batchPools || people >= batchPeople || scores >= batchScores {
			if err := flush(); err != nil {
				return Ref{}, nil, err
			}
		}
	}
	err := flush()
	ref.Digest, ref.Batches = hex.EncodeToString(digest.Sum(nil)), len(ends)-1
	return ref, ends, err
}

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
