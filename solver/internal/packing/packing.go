// Package packing places cases of several sizes whole: a generalised assignment
// problem in which a case takes the same room everywhere.
//
// It first seeks the most people, and then the best score with that many. Both
// searches alternate branch and bound with local search. They count their own
// work, so they stop at the same point on every machine.
package packing

import (
	"slices"

	"github.com/matchaudit/matchaudit/solver/internal/relaxation"
)

// Problem asks to place as many people as possible, then for the greatest score.
type Problem struct {
	// Score is by case and location: from 0 to Largest, or NaN if forbidden.
	Score   []float64
	Largest float64
	// Size has at least one case, and adds up to at most 2^30.
	Size     []int
	Capacity []int
	// Known, if not nil, is a location for each case. If it is feasible and holds
	// more people than the search can place, the search goes on from it.
	Known []int
	// AnyScore ends the search once it has the most people.
	AnyScore bool
	// Effort, if not 0, replaces the usual limit on work.
	Effort int
}

// Result is the best placement found, and what is proven about it.
type Result struct {
	// At is each case's location. The one after the last holds the unplaced.
	At []int
	// Gap bounds the score that a placement of as many people could add. It is 0 with AnyScore.
	Gap float64
	// MostPlaced is true if no placement holds more people.
	MostPlaced bool
}

// Solver keeps its storage from one problem to the next. The zero value is ready.
type Solver struct {
	instance instance
	tree     tree
	chains   chains
}

// The usual effort is so much for each pair of a case and a location, within limits.
const (
	effortByPair = 1000
	leastEffort  = 3 << 20
	mostEffort   = 1 << 25
)

// round gives sixteenths of the effort to local search, and then to branch and bound.
type round struct{ chains, tree int }

var (
	peopleRounds = []round{{4, 4}, {96, 16}}
	scoreRounds  = []round{{1, 3}, {4, 8}}
	// One more round usually completes the proof for a small problem.
	smallRounds = append(slices.Clone(scoreRounds), round{16, 48})
)

// smallCases is the most cases of a small problem.
const smallCases = 40

// negligible is a rounding error not worth a gap, for scores near 1.
const negligible = 0x1p-24

// Solve returns the best placement that it finds. Ties depend on the order of cases and locations alone.
func (s *Solver) Solve(p Problem) Result {
	effort := p.Effort
	if effort == 0 {
		effort = min(max(leastEffort, effortByPair*len(p.Score)), mostEffort)
	}
	t, unit := &s.tree, s.instance.load(p)
	s.instance.trim()
	s.chains.random.Seed(0, 0)
	t.load(&s.instance)

	t.onlyMore = true
	fewest := s.improve(peopleRounds, effort).unplaced
	t.onlyMore = false
	if p.Known != nil && t.feasible(p.Known) && t.objective(p.Known).unplaced < t.best.unplaced {
		t.best = t.objective(p.Known)
		copy(t.at, p.Known)
	}
	if p.AnyScore {
		t.fill()
		return Result{At: slices.Clone(t.at), MostPlaced: t.best.unplaced <= fewest}
	}
	gap := s.bestScore(effort)
	if gap > 0 || float64(2*t.people) > unit*negligible {
		// Weights are rounded down, and the search ignores gains no larger than that error.
		gap = max(gap, t.people) + t.people
	}
	return Result{At: slices.Clone(t.at), Gap: float64(gap) / unit, MostPlaced: t.best.unplaced <= fewest}
}

// bestScore searches the placements of as many people as the best one, and
// returns the gap that is left. It starts again if it comes across more people.
func (s *Solver) bestScore(effort int) int64 {
	t, rounds := &s.tree, scoreRounds
	if len(t.Supply) <= smallCases {
		rounds = smallRounds
	}
	for {
		unplaced := t.best.unplaced
		t.network.Restore(relaxation.Mark{})
		t.network.LeaveOut(unplaced)
		open := s.improve(rounds, effort)
		t.fill()
		switch {
		case t.best.unplaced < unplaced:
			effort /= 2
		case t.promising(open):
			return open.value - t.best.value
		default:
			return 0
		}
	}
}

// improve returns a bound on the placements that it could not rule out.
func (s *Solver) improve(rounds []round, effort int) objective {
	t := &s.tree
	// A dive rounds most cells once, and a path may scan every cell's row.
	cells := t.network.Cells()
	dive := min(2*min(cells*cells, mostEffort)*(len(t.Capacity)+1), 32*effort)
	open := t.search(dive, (*tree).largestFirst)
	for _, r := range rounds {
		if !t.promising(open) {
			break
		}
		s.chains.search(t, effort/16*r.chains)
		if bound := t.search(effort/16*r.tree, (*tree).costliest); open.exceeds(bound) {
			open = bound
		}
	}
	return open
}
