// Package choice is the placement model: the chance that the default policy sends
// a case to each location.
//
// A case is placed either by lottery, in proportion to the places, or deliberately,
// by a multinomial logit. In each pool the logit has a price for each location, set
// so that the expected placements respect that pool's capacities.
package choice

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/pool"
)

// maxLogitGap bounds the gap between two of a case's logits, so that no open location has chance 0.
const maxLogitGap = 40

// Model is a fitted placement model.
type Model struct {
	// Arms holds the logit's coefficients.
	Arms [][]float64 `json:"Arms"`
	// Lottery is the share of cases placed without regard to who they are.
	Lottery float64 `json:"Lottery"`
	// Normal picks the form of Advantage. It does not affect the chances.
	Normal bool `json:"Normal"`
}

// Advantage returns the unrecorded advantage to be expected of a deliberate choice that
// had the given chance, in units that outcomes must price. If advantages are Gumbel, it
// is minus the logarithm of the chance (Dubin and McFadden, 1984). If they are normal,
// Stein's lemma makes it proportional to the chance of choosing otherwise.
func (m *Model) Advantage(chance float64) float64 {
	if m.Normal {
		// The factor gives both forms about the same size at ordinary chances.
		return 2 * (1 - chance)
	}
	return -math.Log(chance)
}

// Choices holds a model's view of one pool, by case and then location. Its zero
// value is ready for Predict, which reuses its storage.
type Choices struct {
	// Logits are the deliberate preferences before prices.
	Logits []float64
	// Deliberate and Random are the chances under each way of placing. A case's row
	// sums to 1, or to 0 if no location is open to it.
	Deliberate, Random []float64

	market  market
	scratch []float64
}

// Predict fills c for a pool. It reads no recorded location or outcome.
func (m *Model) Predict(c *Choices, t *design.Table) {
	c.market.prices = xslices.Zeros(c.market.prices, t.K)
	c.fill(t, m.Arms, predictTolerance)
}

// Chance returns the chance of the case and location at an index into c.
func (m *Model) Chance(c *Choices, at int) float64 {
	return m.Lottery*c.Random[at] + (1-m.Lottery)*c.Deliberate[at]
}

// fill computes the choices, searching from the market's present prices.
func (c *Choices) fill(t *design.Table, arms [][]float64, tolerance float64) {
	k, cells := t.K, len(t.Cases)*t.K
	c.Logits, c.Random = xslices.Zeros(c.Logits, cells), xslices.Zeros(c.Random, cells)
	c.Deliberate, c.scratch = xslices.Zeros(c.Deliberate, cells), xslices.Zeros(c.scratch, k)
	c.market.sizes = xslices.Zeros(c.market.sizes, len(t.Cases))
	for j, family := range t.Cases {
		logits, random, deliberate := c.Logits[j*k:(j+1)*k], c.Random[j*k:(j+1)*k], c.Deliberate[j*k:(j+1)*k]
		for i, weight := range decidingMembers(t, family) {
			t.Apply(c.scratch, i, arms)
			floats.AddScaled(logits, weight, c.scratch)
		}
		if family.Fixed != pool.None {
			random[family.Fixed], deliberate[family.Fixed] = 1, 1
		} else if shareOpenPlaces(random, t, family) {
			c.market.sizes[j] = float64(family.Size)
			softmaxWeights(deliberate, random, logits)
		}
	}
	c.market.clear(c.Deliberate, t.Room, tolerance)
}

// decidingMembers yields the members who decide where a case goes, with weights that sum
// to 1: its job seekers or, if it has none, everyone.
func decidingMembers(t *design.Table, family design.Case) func(yield func(int, float64) bool) {
	return func(yield func(int, float64) bool) {
		members, seekers := t.People[family.Start:family.End], 0
		for _, person := range members {
			if person.JobSeeker {
				seekers++
			}
		}
		count := seekers
		if seekers == 0 {
			count = len(members)
		}
		for i, person := range members {
			if (person.JobSeeker || seekers == 0) && !yield(int(family.Start)+i, 1/float64(count)) {
				return
			}
		}
	}
}

// shareOpenPlaces sets each location's share of the places open to a case, if there are any.
func shareOpenPlaces(shares []float64, t *design.Table, family design.Case) bool {
	copy(shares, t.Room)
	for i := int(family.Start); i < int(family.End); i++ {
		for l, pair := range t.Pairs[i*t.K : (i+1)*t.K] {
			if pair.Forbidden {
				shares[l] = 0
			}
		}
	}
	total := xslices.Sum(shares)
	if total > 0 {
		floats.Scale(1/total, shares)
	}
	return total > 0
}

// softmaxWeights sets out in proportion to shares times the exponentials of logits.
func softmaxWeights(out, shares, logits []float64) {
	top := math.Inf(-1)
	for l, logit := range logits {
		if shares[l] > 0 && logit > top {
			top = logit
		}
	}
	for l, logit := range logits {
		out[l] = shares[l] * math.Exp(design.Clamp(logit-top, -maxLogitGap, 0))
	}
}
