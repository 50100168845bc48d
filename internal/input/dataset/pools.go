package dataset

import (
	"slices"
	"strings"
	"time"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// poolEntry is what stays in memory of a pool.
type poolEntry struct {
	id string
	// first is the pool's first row in the people table.
	first origin
	// people, scores and capacities count the pool's rows in each table.
	people, scores, capacities int
	// written is the date as the table gives it, and date as it was settled.
	dated   bool
	written source.Date
	date    time.Time
	// slot is the pool's place in the run that a spill is writing.
	slot int
}

func comparePools(a, b *poolEntry) int { return strings.Compare(a.id, b.id) }

// entry returns the pool with an id, adding it if it is new, or nil past MaxPools.
func (r *reading) entry(id []byte) *poolEntry {
	if r.lastPool != nil && r.lastPool.id == string(id) {
		return r.lastPool
	}
	r.lastPool = r.pools[string(id)]
	if r.lastPool == nil && len(r.pools) < MaxPools {
		r.lastPool = &poolEntry{id: string(id)}
		r.pools[r.lastPool.id] = r.lastPool
	}
	return r.lastPool
}

// peopledPools returns the pools that have people, by id.
func (r *reading) peopledPools() (pools []*poolEntry) {
	for _, entry := range r.pools {
		if entry.people > 0 {
			pools = append(pools, entry)
		}
	}
	slices.SortFunc(pools, comparePools)
	return pools
}
