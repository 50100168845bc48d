package activities

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

// The parts of a study's pools.
const (
	training   = 'L'
	validation = 'V'
	test       = 'T'
)

const (
	splitFile = "split.json"
	// fewestPools leaves one pool each for validation and test.
	fewestPools = 10
)

// splits hold each pool's part as a letter, in the snapshot's order.
var splits = store.Format[string]{Version: 1}

// split gives 80% of the pools to training, then 10% each to validation and test:
// from the earliest on where all have dates, and otherwise in an order drawn from the seed.
func (a *attempt) split(ctx context.Context, study step.Study) (api.SplitResult, error) {
	n := study.Snapshot.Pools
	if n < fewestPools {
		return api.SplitResult{}, final(api.BadInput, fmt.Sprintf("too few pools to train: the data have %d, and training needs at least %d", n, fewestPools))
	}
	type place struct {
		index int
		date  time.Time
		draw  uint64
	}
	var order []place
	dated := true
	for p, err := range snapshot.All(ctx, a.store, study.Snapshot) {
		if err != nil {
			return api.SplitResult{}, err
		}
		draw := sha256.Sum256(fmt.Appendf(nil, "%d %s", study.Settings.Seed, p.ID))
		order = append(order, place{len(order), p.Date, binary.BigEndian.Uint64(draw[:])})
		dated = dated && !p.Date.IsZero()
	}
	slices.SortStableFunc(order, func(a, b place) int {
		if dated && !a.date.Equal(b.date) {
			return a.date.Compare(b.date)
		}
		return cmp.Compare(a.draw, b.draw)
	})
	result := api.SplitResult{Training: n - 2*(n/10), Validation: n / 10, Test: n / 10, ByDate: dated}
	parts := []byte(strings.Repeat(string(training), n))
	for rank, p := range order[result.Training:] {
		if parts[p.index] = validation; rank >= result.Validation {
			parts[p.index] = test
		}
	}
	return result, splits.Put(ctx, a.store, study.Work.File(splitFile), string(parts))
}

// part yields the pools of some parts of a study.
func (a *attempt) part(ctx context.Context, study step.Study, wanted ...byte) pool.Sequence {
	return func(yield func(*pool.Pool, error) bool) {
		parts, err := splits.Get(ctx, a.store, study.Work.File(splitFile))
		if err != nil {
			yield(nil, err)
			return
		}
		for p, err := range snapshot.All(ctx, a.store, study.Snapshot) {
			if (err != nil || slices.Contains(wanted, parts[0])) && !yield(p, err) || err != nil {
				return
			}
			parts = parts[1:]
		}
	}
}
