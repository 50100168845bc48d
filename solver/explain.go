package solver

import (
	"fmt"
	"slices"

	"github.com/matchaudit/matchaudit/pool"
)

// Explain says in plain words why each person's case is unplaced, and gives ""
// for those who are placed. It returns nil if the pool is invalid, or if the
// placement is not one of its people and locations.
func Explain(p *pool.Pool, placement pool.Placement) []string {
	unknown := func(l int) bool { return l < pool.None || l >= len(p.Locations) }
	if p.Validate() != nil || len(placement) != len(p.People) || slices.ContainsFunc(placement, unknown) {
		return nil
	}
	reasons := make([]string, len(placement))
	if !slices.Contains(placement, pool.None) {
		return reasons
	}
	taken := p.Occupancy(placement)
	for _, c := range p.Cases() {
		reason := ""
		for _, i := range c.Members {
			if placement[i] != pool.None {
				continue
			}
			if reason == "" {
				reason = whyUnplaced(p, c, taken)
			}
			reasons[i] = reason
		}
	}
	return reasons
}

func whyUnplaced(p *pool.Pool, c pool.Case, taken []int) string {
	allowed, largest, mostLeft := 0, 0, 0
	for l, capacity := range p.Capacity {
		forbidden := slices.ContainsFunc(c.Members, func(i int) bool { return pool.IsForbidden(p.Scores.At(i, l)) })
		if l == c.Fixed || c.Fixed == pool.None && !forbidden {
			allowed, largest, mostLeft = allowed+1, max(largest, capacity), max(mostLeft, capacity-taken[l])
		}
	}
	switch {
	case allowed == 0 && len(c.Members) > 1:
		return "no location is allowed for every member of the case"
	case allowed == 0:
		return "no location is allowed: every score is blank"
	case largest == 0:
		return "its allowed locations have no places"
	case largest < c.Size:
		return fmt.Sprintf("the case is larger than any allowed location: it needs %d places and the largest has %d",
			c.Size, largest)
	case mostLeft == 0:
		return "its allowed locations are full"
	case mostLeft < c.Size:
		return fmt.Sprintf("its allowed locations are too full: it needs %d places and the most left at one is %d",
			c.Size, mostLeft)
	}
	return "this placement leaves it out, although an allowed location has room"
}
