package harm

import (
	"math"

	"github.com/matchaudit/matchaudit/internal/threshold"
	"github.com/matchaudit/matchaudit/pool"
)

// Dispersion says whether whole pools do better or worse than the outcome model
// expects. If so, a pool that did well looks harmed by any policy that moves people.
// The doubly robust gain is spared, since a pool's level cancels in its correction.
type Dispersion struct {
	// Ratio is the variance of the model's error on a pool, over what chance would give.
	Ratio float64 `json:"ratio"`
	// Poor is true if each pool's figures, and the harmed share, are unreliable.
	Poor bool `json:"poor"`
	// PoolsDiffer is true if the estimates allow for each pool's own level. A level is hard
	// to tell from luck, so which pools are harmed is then far less certain than how many.
	PoolsDiffer bool `json:"pools_differ,omitempty"`
}

// addErrors tallies the outcome model's errors on the recorded placements.
func (s *state) addErrors(lay *layout, outcome pool.Matrix, each []sums) {
	for i := range each {
		person := &lay.pool.People[i]
		each[i] = sums{}
		if person.Counted() && person.Location != pool.None {
			each[i] = sums{Counted: 1, Correction: person.Work() - outcome.At(i, person.Location)}
		}
	}
	s.Errors.merge(new(lay.cell(lay.order, each, 0)))
	for _, group := range lay.groups {
		entry(&s.GroupErrors, group.attribute).add(group.value, new(lay.cell(group.people, each, 0)))
	}
}

func (s *state) dispersion() *Dispersion {
	e := &s.Errors
	if e.Counted == 0 || e.ByCase.DD == 0 {
		return nil
	}
	ratio, standardError := e.ByPool.DD/e.ByCase.DD, math.Sqrt(2/e.ByPool.units(&e.sums))
	poor := ratio > max(threshold.Default.MaxDispersion, 1+threshold.Default.DispersionErrors*standardError)
	// Where nearly all outcomes are alike, every pool shares an error of under a point, from the bounds on a chance.
	const leastError = 0.01
	poor = poor && e.ByPool.DD > leastError*leastError*e.ByPool.NN
	return &Dispersion{Ratio: ratio, Poor: poor, PoolsDiffer: s.PoolsDiffer}
}
