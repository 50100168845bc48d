package harm

import (
	"cmp"
	"maps"
	"slices"
)

// partition gives the counted people in each part of a total that is itself reported.
type partition[K cmp.Ordered] struct {
	total int
	parts map[K]int
}

// hide returns the parts that a report must not show: those under MinGroup, and
// then the smallest of the rest until what subtraction from the total would
// reveal is itself nobody or at least MinGroup people. Several partitions with the
// same keys, one for each policy, hide the same parts.
func hide[K cmp.Ordered](partitions ...partition[K]) map[K]bool {
	hidden := map[K]bool{}
	for _, p := range partitions {
		for key, size := range p.parts {
			if size < MinGroup {
				hidden[key] = true
			}
		}
	}
	for before := -1; before != len(hidden); {
		before = len(hidden)
		for _, p := range partitions {
			p.coverRemainder(hidden)
		}
	}
	return hidden
}

func (p partition[K]) coverRemainder(hidden map[K]bool) {
	shown := slices.DeleteFunc(slices.Sorted(maps.Keys(p.parts)), func(key K) bool { return hidden[key] })
	remainder := p.total
	for _, key := range shown {
		remainder -= p.parts[key]
	}
	if remainder > 0 && remainder < MinGroup && len(shown) > 0 {
		hidden[slices.MinFunc(shown, func(a, b K) int { return cmp.Compare(p.parts[a], p.parts[b]) })] = true
	}
}

func partitionOf[K cmp.Ordered](whole *cell, cells map[K]*cell) partition[K] {
	p := partition[K]{total: whole.Counted, parts: map[K]int{}}
	for key, c := range cells {
		p.parts[key] = c.Counted
	}
	return p
}
