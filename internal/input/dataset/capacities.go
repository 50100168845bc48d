package dataset

import (
	"context"
	"slices"

	"github.com/matchaudit/matchaudit/internal/input/source"
	"github.com/matchaudit/matchaudit/pool"
)

// unstated stands for a capacity that no row gives.
const unstated = -1

// capacitiesTable reads capacities that all pools share, or each pool's into
// records, which assembler.statedCapacity reads back.
type capacitiesTable struct {
	*table
	poolID, place, capacity int
	// firstRow holds, by location, the first row that names it, or row 0.
	firstRow []origin
}

func (r *reading) readCapacities(ctx context.Context) error {
	// With no pools, a table of scores has named no locations to check against.
	if r.spec.Capacities == nil || len(r.data.pools) == 0 {
		return nil
	}
	r.data.summary.HasCapacities = true
	return r.withTable(ctx, source.Capacities, r.spec.Capacities, func(opened *table) error {
		earlier := len(r.findings.faults.List)
		t := capacitiesTable{
			table: opened, firstRow: make([]origin, len(r.data.locations.names)),
			place: opened.required(source.Location), capacity: opened.required(source.Capacity), poolID: opened.optional(source.PoolID),
		}
		if len(r.findings.faults.List) > earlier {
			return errStop
		}
		if err := t.scan(ctx, t.readRow); err != nil {
			return err
		}
		if t.summary.Rows == 0 {
			return source.Faultf(t.summary.Name, "the table has no rows")
		}
		if r.faulty() {
			t.checkEveryLocation()
		}
		if r.data.capacities == nil {
			return nil
		}
		return r.data.capacities.finish()
	})
}

// checkEveryLocation names the other side of a mismatch, which whole pools would not get to show.
func (t *capacitiesTable) checkEveryLocation() {
	for l, name := range t.data.locations.names {
		if t.firstRow[l].row == 0 {
			t.refuse("no row gives the capacity of %s", name)
		}
	}
}

func (t *capacitiesTable) readRow() error {
	d := t.data
	l := t.location(t.place)
	if l == pool.None {
		if t.blank(t.place) {
			t.fail(t.place, "the location is blank")
		}
		return nil
	}
	places := 0
	if t.blank(t.capacity) {
		t.fail(t.capacity, "the capacity of %s is blank; write 0 if it takes nobody", d.locations.names[l])
	} else {
		places = t.whole(t.capacity, 0, MaxCapacity, true)
	}
	if t.firstRow[l].row == 0 {
		t.firstRow[l] = t.at
	}
	shared := t.blank(t.poolID)
	switch {
	case shared && d.capacities != nil || !shared && d.sharedCapacity != nil:
		t.fail(t.poolID, "some rows name a pool and some do not; name one in every row or in none")
	case shared:
		t.share(l, places)
	default:
		return t.addToPool(l, places)
	}
	return nil
}

func (t *capacitiesTable) share(l, places int) {
	d := t.data
	if d.sharedCapacity == nil {
		d.sharedCapacity = slices.Repeat([]int{unstated}, len(d.locations.names))
	}
	if d.sharedCapacity[l] != unstated {
		t.fail(t.place, "%s already has a capacity in %s; to give one for each pool, add a column %s",
			d.locations.names[l], d.placeFrom(t.firstRow[l], t.at), source.PoolID)
	}
	d.sharedCapacity[l] = places
}

func (t *capacitiesTable) addToPool(l, places int) error {
	entry := t.pool(t.poolID)
	if entry == nil {
		return nil
	}
	if t.data.capacities == nil {
		t.data.capacities = t.newSpill()
	}
	entry.capacities++
	t.record = appendInt(appendInt(appendOrigin(t.record[:0], t.at), l), places)
	return t.data.capacities.add(entry, t.record)
}
