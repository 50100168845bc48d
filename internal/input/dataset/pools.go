package dataset

import (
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

type poolIndex struct {
	byID map[string]*poolEntry
	last *poolEntry
}

// entry returns the pool with an id, adding it if it is new, or nil past MaxPools.
func (x *poolIndex) entry(id []byte) *poolEntry {
	if x.last != nil && x.last.id == string(id) {
		return x.last
	}
	x.last = x.byID[string(id)]
	if x.last == nil && len(x.byID) < MaxPools {
		x.last = &poolEntry{id: string(id)}
		x.byID[x.last.id] = x.last
	}
	return x.last
}
