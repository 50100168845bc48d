package solver_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

// tolerance is the rounding allowed in a sum of scores near 1.
const tolerance = 1e-9

func total(p *pool.Pool, placement pool.Placement) (placed int, score float64) {
	for i, l := range placement {
		if l == pool.None {
			continue
		}
		placed += p.People[i].Size
		if !pool.IsForbidden(p.Scores.At(i, l)) {
			score += p.Scores.At(i, l)
		}
	}
	return placed, score
}

func allowed(p *pool.Pool, c pool.Case, l int) bool {
	if c.Fixed != pool.None {
		return l == c.Fixed
	}
	return l == pool.None || !slices.ContainsFunc(c.Members, func(i int) bool { return pool.IsForbidden(p.Scores.At(i, l)) })
}

func requireFeasible(t *testing.T, p *pool.Pool, placement pool.Placement) {
	t.Helper()
	require.Len(t, placement, len(p.People))
	for _, c := range p.Cases() {
		l := placement[c.Members[0]]
		if !allowed(p, c, l) || slices.ContainsFunc(c.Members, func(i int) bool { return placement[i] != l }) {
			t.Fatalf("the case of people %v is split, or not allowed at %d", c.Members, l)
		}
	}
	for l, taken := range p.Occupancy(placement) {
		require.LessOrEqual(t, taken, p.Capacity[l])
	}
}

func harmless(p *pool.Pool, placement pool.Placement) bool {
	for i, l := range placement {
		if p.People[i].Pinned() && p.People[i].Location != l {
			return false
		}
	}
	return true
}

// withPins returns p with each employed person fixed where they found work.
func withPins(p *pool.Pool) *pool.Pool {
	q := *p
	q.People = slices.Clone(p.People)
	for i := range q.People {
		if person := &q.People[i]; person.Pinned() {
			person.Fixed = person.Location
		}
	}
	return &q
}

// enumerate visits every feasible placement.
func enumerate(p *pool.Pool, visit func(pool.Placement)) {
	placement, room := make(pool.Placement, len(p.People)), slices.Clone(p.Capacity)
	var extend func(cases []pool.Case)
	extend = func(cases []pool.Case) {
		if len(cases) == 0 {
			visit(placement)
			return
		}
		c := cases[0]
		for l := pool.None; l < len(room); l++ {
			if !allowed(p, c, l) || l != pool.None && room[l] < c.Size {
				continue
			}
			for _, i := range c.Members {
				placement[i] = l
			}
			if l == pool.None {
				extend(cases[1:])
				continue
			}
			room[l] -= c.Size
			extend(cases[1:])
			room[l] += c.Size
		}
	}
	extend(p.Cases())
}

// bruteForce returns the most people that fit, and their best score.
func bruteForce(p *pool.Pool) (most int, best float64) {
	enumerate(p, func(placement pool.Placement) {
		if placed, score := total(p, placement); placed > most || placed == most && score > best {
			most, best = placed, score
		}
	})
	return most, best
}
