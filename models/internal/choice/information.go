package choice

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/models/internal/ridge"
	"github.com/matchaudit/matchaudit/pool"
)

// negligible is the weight of a pair that says nothing, and alone would make its arm one more to factor.
const negligible = 1e-3

// information approximates the curvature of the loss: as a regression for each arm alone, and for each log-odds.
type information struct {
	arms *ridge.Curvature
	odds [mixing]float64
	// weights is scratch space for a case's locations.
	weights []float64
}

func newInformation(layout ridge.Layout) *information {
	return &information{arms: ridge.NewCurvature(layout), weights: make([]float64, layout.Locations)}
}

// inform adds the pool that was predicted last.
func (f *likelihood) inform(info *information, m *Model, e *example) {
	c := &f.choices
	for j, family := range e.Cases {
		if e.chosen[j] == pool.None {
			continue
		}
		own := 1 - c.Followed[j]
		info.odds[family.Arm] += own * c.Followed[j]
		info.odds[lotteryOdds] += own * m.oddsInformation(c.Deliberate[j*e.K:(j+1)*e.K], c.Random[j*e.K:(j+1)*e.K])
		for l := range info.weights {
			info.weights[l] = 0
			if weight := f.pairInformation(j*e.K+l, own); weight > negligible {
				info.weights[l] = weight
			}
		}
		for i, share := range decidingMembers(&e.Table, family) {
			info.arms.Add(&e.Table, i, info.weights, share)
		}
	}
}

// pairInformation is the variance of a placement, times the square of the slope of its log-odds.
func (f *likelihood) pairInformation(at int, own float64) float64 {
	chance, deliberate, expected := f.choices.Chances[at], f.choices.Deliberate[at], f.expected[at]
	if chance <= 0 || chance >= 1 {
		return 0
	}
	slope := own * deliberate * (1 - deliberate) / (chance * (1 - chance))
	return expected * (1 - expected) * slope * slope
}

// oddsInformation is one case's Fisher information on the lottery's log-odds, at fixed prices.
func (m *Model) oddsInformation(deliberate, random []float64) (information float64) {
	divergence := stat.KullbackLeibler(deliberate, random)
	for l, chance := range deliberate {
		if chance > 0 {
			slope := m.Lottery * (1 - m.Lottery) * (random[l] - chance + chance*(math.Log(chance/random[l])-divergence))
			information += slope * slope / (m.Lottery*random[l] + (1-m.Lottery)*chance)
		}
	}
	return information
}
