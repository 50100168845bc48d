package audit

import (
	"slices"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/pool"
)

// respelt returns a pool whose locations are spelt as in the known ones, which may come from another file.
// Names match as they do within one file.
func respelt(p *pool.Pool, known []string) *pool.Pool {
	if !slices.ContainsFunc(p.Locations, func(name string) bool { return !slices.Contains(known, name) }) {
		return p
	}
	spellings := map[string]string{}
	for _, name := range known {
		spellings[dialect.Fold(name)] = name
	}
	copied := *p
	copied.Locations = slices.Clone(p.Locations)
	for l, name := range p.Locations {
		if spelling, has := spellings[dialect.Fold(name)]; has {
			copied.Locations[l] = spelling
		}
	}
	return &copied
}
