package quota

import (
	"slices"
	"time"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/pool"
)

// layout numbers a table's locations and groups, and its limits. Limit l is location l's total, and
// limit (1+g)*k + l is group g's there. The last group holds the people whose value has no row.
type layout struct {
	attribute string
	locations []string
	// groups holds the keys of the groups that have rows, and labels their spellings.
	groups, labels []string
}

func newLayout(t Table) *layout {
	lay := &layout{attribute: t.Attribute}
	labels := map[string]string{}
	for _, row := range t.Rows {
		lay.locations = append(lay.locations, row.Location)
		if key := groupKey(row.Group); key != "" {
			lay.groups = append(lay.groups, key)
			labels[key] = max(labels[key], row.Group)
		}
	}
	lay.locations = slices.Compact(slices.Sorted(slices.Values(lay.locations)))
	lay.groups = slices.Compact(slices.Sorted(slices.Values(lay.groups)))
	for _, key := range lay.groups {
		lay.labels = append(lay.labels, labels[key])
	}
	return lay
}

func (lay *layout) k() int { return len(lay.locations) }

// groupCount includes the people whose value has no row. It is 0 if no row has a group.
func (lay *layout) groupCount() int {
	if len(lay.groups) == 0 {
		return 0
	}
	return len(lay.groups) + 1
}

func (lay *layout) limits() int { return (1 + lay.groupCount()) * lay.k() }

// offset is the number of a group's limit at the first location.
func (lay *layout) offset(value string) int {
	g, found := slices.BinarySearch(lay.groups, groupKey(value))
	if !found {
		g = len(lay.groups)
	}
	return (1 + g) * lay.k()
}

// unstated is the capacity of a limit that no row in force gives.
const unstated = -1

// ledger counts the places used in one period.
type ledger struct {
	*layout
	period Period
	// rows are in order of revision.
	rows []Row
	// used is by limit, and usedByArm holds the part of it that each arm of a trial took.
	used      []int
	usedByArm map[pool.Arm][]int
	// seen counts the people who have arrived, placed or not, since the day first.
	seen  int
	first time.Time
}

func newLedger(lay *layout, t Table, period Period) *ledger {
	book := &ledger{layout: lay, period: period, used: make([]int, lay.limits())}
	book.usedByArm = map[pool.Arm][]int{pool.ControlArm: make([]int, lay.limits()), pool.MatcherArm: make([]int, lay.limits())}
	for _, row := range t.Rows {
		if row.Period() == period {
			book.rows = append(book.rows, row)
		}
	}
	slices.SortStableFunc(book.rows, func(a, b Row) int { return Day(a.Revised).Compare(Day(b.Revised)) })
	return book
}

// stated returns each limit's capacity on a day, or unstated.
func (b *ledger) stated(day time.Time) []int {
	capacity := xslices.Filled(nil, b.limits(), unstated)
	for _, row := range b.rows {
		if Day(row.Revised).After(day) {
			break
		}
		limit, _ := slices.BinarySearch(b.locations, row.Location)
		if groupKey(row.Group) != "" {
			limit += b.offset(row.Group)
		}
		capacity[limit] = row.Capacity
	}
	return capacity
}

// roomUnder returns the places that stated capacities leave after those used.
func (lay *layout) roomUnder(stated, used []int) room {
	left, k := make(room, len(stated)), lay.k()
	for l := range k {
		total := max(stated[l]-used[l], 0)
		if len(stated) == k {
			left[l] = total
			continue
		}
		for limit := k + l; limit < len(stated); limit += k {
			switch {
			case stated[limit] != unstated:
				left[limit] = max(stated[limit]-used[limit], 0)
			case stated[l] != unstated:
				left[limit] = total
			}
			left[l] += left[limit]
		}
		if stated[l] != unstated {
			left[l] = min(left[l], total)
		}
	}
	return left
}

// room returns the places left on a day.
func (b *ledger) room(day time.Time) room { return b.roomUnder(b.stated(day), b.used) }

// capacity returns the places of the whole period at each location, as they stand on a day.
func (b *ledger) capacity(day time.Time) []int {
	return b.roomUnder(b.stated(day), make([]int, b.limits()))[:b.k()]
}

// room holds the places left under each limit.
type room []int

// left returns the places at a location that are open to all of a case's groups.
func (r room) left(c *claim, l int) int {
	places := r[l]
	for _, part := range c.parts {
		places = min(places, r[part.offset+l])
	}
	return places
}

func (r room) fits(c *claim, l int) bool {
	if r[l] < c.size {
		return false
	}
	for _, part := range c.parts {
		if r[part.offset+l] < part.people {
			return false
		}
	}
	return true
}

func (r room) take(c *claim, l int) { r.add(c, l, -1) }

func (r room) release(c *claim, l int) { r.add(c, l, 1) }

func (r room) add(c *claim, l, sign int) {
	r[l] += sign * c.size
	for _, part := range c.parts {
		r[part.offset+l] += sign * part.people
	}
}

// Usage is the state of one quota.
type Usage struct {
	Period
	Location string `json:"location"`
	// Group is blank for a quota of everyone.
	Group    string `json:"group,omitempty"`
	Capacity int    `json:"capacity"`
	// Used exceeds Capacity only through recorded placements or a cut. Left is never negative.
	Used int `json:"used"`
	Left int `json:"left"`
}

func (b *ledger) usage(stated, taken []int) (all []Usage) {
	for l, name := range b.locations {
		for g, label := range append([]string{""}, b.labels...) {
			limit := g*b.k() + l
			if capacity := stated[limit]; capacity != unstated {
				used := taken[limit]
				all = append(all, Usage{Period: b.period, Location: name, Group: label, Capacity: capacity, Used: used, Left: max(capacity-used, 0)})
			}
		}
	}
	return all
}
