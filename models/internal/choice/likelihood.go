package choice

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/ridge"
	"github.com/matchaudit/matchaudit/pool"
)

// example is a pool to learn from.
type example struct {
	design.Table
	// chosen is each case's recorded location, or None if the case teaches nothing.
	chosen []int
	// prices are those last found, from which the next search starts.
	prices []float64
}

// likelihood scores parameters on recorded placements. The parameters are the
// ridge layout's, followed by the log-odds of the lottery. The former are the logit's
// coefficients times the share placed deliberately: on the coefficients themselves, a
// penalty would favour a blunt logit without a lottery over a sharp one with it.
type likelihood struct {
	layout   ridge.Layout
	examples []*example
	choices  Choices
	slopes   []float64
}

func (f *likelihood) model(parameters []float64) *Model {
	// Some chance of the lottery always remains, so that no recorded placement is impossible.
	const maxLogOdds = 12
	odds := design.Clamp(parameters[len(parameters)-1], -maxLogOdds, maxLogOdds)
	m := &Model{Arms: f.layout.Combine(parameters), Lottery: 1 / (1 + math.Exp(-odds))}
	for _, arm := range m.Arms {
		floats.Scale(1/(1-m.Lottery), arm)
	}
	return m
}

func (f *likelihood) predict(m *Model, e *example) {
	f.choices.market.prices = e.prices
	f.choices.fill(&e.Table, m.Arms, fitTolerance)
}

// loss returns the negative log-likelihood, less that of a pure lottery, and its gradient.
func (f *likelihood) loss(parameters []float64) (loss float64, gradient []float64) {
	m, sums := f.model(parameters), f.layout.NewArms()
	var oddsSlope float64
	for _, e := range f.examples {
		f.predict(m, e)
		poolLoss, poolSlope := f.differentiate(m, e)
		loss, oddsSlope = loss+poolLoss, oddsSlope+poolSlope
		for j, family := range e.Cases {
			for i, weight := range decidingMembers(&e.Table, family) {
				e.Accumulate(sums, i, f.slopes[j*e.K:], weight)
			}
		}
	}
	for a, arm := range sums {
		oddsSlope += m.Lottery * floats.Dot(arm, m.Arms[a])
		floats.Scale(1/(1-m.Lottery), arm)
	}
	return loss, append(f.layout.Spread(sums), oddsSlope)
}

// differentiate returns one pool's loss and its slope in the lottery's log-odds, and
// sets its slopes in the logits. Those allow for the prices' response to the logits.
func (f *likelihood) differentiate(m *Model, e *example) (loss, oddsSlope float64) {
	c, k := &f.choices, e.K
	f.slopes = xslices.Zeros(f.slopes, len(c.Logits))
	response := xslices.Zeros(c.scratch, k)
	for j, l := range e.chosen {
		if l == pool.None {
			continue
		}
		chance := m.Chance(c, j*k+l)
		deliberate := (1 - m.Lottery) * c.Deliberate[j*k+l] / chance
		loss -= math.Log(chance / c.Random[j*k+l])
		oddsSlope += deliberate - (1 - m.Lottery)
		slopes := floats.ScaleTo(f.slopes[j*k:(j+1)*k], deliberate, c.Deliberate[j*k:(j+1)*k])
		slopes[l] -= deliberate
		floats.Add(response, slopes)
	}
	c.market.solve(response)
	for j, size := range c.market.sizes {
		chances, slopes := c.Deliberate[j*k:(j+1)*k], f.slopes[j*k:(j+1)*k]
		mean := floats.Dot(chances, response)
		for l, chance := range chances {
			slopes[l] -= size * chance * (response[l] - mean)
		}
	}
	// The prices are inexact. This is the loss that one more step on them would give.
	return loss - floats.Dot(response, c.market.excess), oddsSlope
}

// information approximates the curvature of the loss: as a regression for each arm
// alone, and for the lottery's log-odds.
func (f *likelihood) information(parameters []float64) (sums *ridge.Sums, odds float64) {
	// A pair with a tiny weight adds nothing but time.
	const negligible = 1e-3
	m, c := f.model(parameters), &f.choices
	sums = ridge.NewSums(f.layout)
	var terms []design.Term
	for _, e := range f.examples {
		f.predict(m, e)
		for j, family := range e.Cases {
			if e.chosen[j] == pool.None {
				continue
			}
			odds += m.oddsInformation(c.Deliberate[j*e.K:(j+1)*e.K], c.Random[j*e.K:(j+1)*e.K])
			for l := range e.K {
				chance, deliberate := m.Chance(c, j*e.K+l), c.Deliberate[j*e.K+l]
				slope := deliberate * (1 - deliberate)
				if chance >= 1 || slope*slope <= negligible*chance*(1-chance) {
					continue
				}
				for i, weight := range decidingMembers(&e.Table, family) {
					terms = e.Regressors(terms, i, l)
					sums.Add(e.Pairs[i*e.K+l].Arm, terms, weight*slope*slope/(chance*(1-chance)), 0)
				}
			}
		}
	}
	return sums, odds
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
