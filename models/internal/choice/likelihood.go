package choice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/ridge"
	"github.com/matchaudit/matchaudit/pool"
)

// The parameters are the ridge layout's, followed by mixing more: by how much the log-odds of
// following a recommendation differ from the lottery model's in each arm, and the log-odds of the lottery.
const (
	lotteryOdds = int(arms)
	mixing      = lotteryOdds + 1
	// maxLogOdds leaves some chance of the lottery, so that no recorded placement is impossible.
	maxLogOdds = 12
)

// likelihood scores parameters on recorded placements. The layout's parameters are the
// logit's coefficients times the share placed deliberately: on the coefficients themselves, a
// penalty would favour a blunt logit without a lottery over a sharp one with it.
type likelihood struct {
	layout   ridge.Layout
	examples []*example
	// lottery is the model without preferences.
	lottery *Model
	choices Choices
	// expected holds the chances of the pool in hand under the model's condition, and slopes the loss's in its logits.
	expected, slopes []float64
	// gradient adds up the loss's slopes in the coefficients.
	gradient design.Coefficients
}

func logistic(logOdds float64) float64 {
	return 1 / (1 + math.Exp(-design.Clamp(logOdds, -maxLogOdds, maxLogOdds)))
}

func (f *likelihood) model(parameters []float64) *Model {
	m, odds := *f.lottery, parameters[f.layout.Size():]
	m.Arms = f.layout.Combine(parameters)
	m.Lottery = logistic(odds[lotteryOdds])
	for _, arm := range m.Arms {
		floats.Scale(1/(1-m.Lottery), arm)
	}
	for arm, followed := range m.Followed {
		if followed > 0 {
			m.Followed[arm] = logistic(math.Log(followed/(1-followed)) + odds[arm])
		}
	}
	return &m
}

// predict fills choices and expected, and returns the negative log-likelihood of the pool's placements:
//
//	log Z - sum over the cases of log chance
//
// Z sums over every placement that fits. It is 1 where prices stand in for that, or capacities are ignored.
func (f *likelihood) predict(m *Model, e *example) (loss float64, ok bool) {
	c := &f.choices
	c.setting, c.market.prices = e.setting, e.prices
	c.fill(&e.Table, m, fitTolerance)
	f.expected = append(f.expected[:0], c.Chances...)
	if e.sum != nil {
		loss, ok = c.condition(f.expected, e.sum)
		if !ok {
			return 0, false
		}
	}
	for j, l := range e.chosen {
		if l != pool.None {
			loss -= math.Log(c.Chances[j*e.K+l])
		}
	}
	return loss, true
}

// loss returns the negative log-likelihood, less that of the lottery model, and its gradient.
// The same pass adds to info, unless that is nil.
func (f *likelihood) loss(parameters []float64, info *information) (loss float64, gradient []float64) {
	m, sums := f.model(parameters), f.layout.NewArms()
	var oddsSlopes [mixing]float64
	f.gradient.Clear(sums)
	for _, e := range f.examples {
		poolLoss, ok := f.predict(m, e)
		if !ok {
			continue
		}
		if info != nil {
			f.inform(info, m, e)
		}
		loss += poolLoss - e.lotteryLoss
		f.differentiate(m, e, &oddsSlopes)
		if e.setting.priced {
			loss -= f.allowForPrices(e.K)
		}
		for j, family := range e.Cases {
			if family.Fixed != pool.None {
				continue
			}
			for i, weight := range decidingMembers(&e.Table, family) {
				e.Accumulate(&f.gradient, i, f.slopes[j*e.K:], weight)
			}
		}
	}
	f.gradient.Store(sums)
	for a, arm := range sums {
		oddsSlopes[lotteryOdds] += m.Lottery * floats.Dot(arm, m.Arms[a])
		floats.Scale(1/(1-m.Lottery), arm)
	}
	return loss, append(f.layout.Spread(sums), oddsSlopes[:]...)
}

// differentiate sets the slopes of one pool's loss in the logits, and adds to those in the log-odds.
// Its slope in the logarithm of a chance is the expected placement less the recorded one.
func (f *likelihood) differentiate(m *Model, e *example, oddsSlopes *[mixing]float64) {
	c, k := &f.choices, e.K
	f.slopes = xslices.Zeros(f.slopes, len(c.Logits))
	for j, chosen := range e.chosen {
		if chosen == pool.None {
			continue
		}
		// At first, slopes holds those in the chances themselves.
		slopes, chances := f.slopes[j*k:(j+1)*k], c.Chances[j*k:(j+1)*k]
		for l := 0; e.sum != nil && l < k; l++ {
			if chances[l] > 0 {
				slopes[l] = f.expected[j*k+l] / chances[l]
			}
		}
		slopes[chosen] -= 1 / chances[chosen]
		deliberate, followed := c.Deliberate[j*k:(j+1)*k], c.Followed[j]
		byDeliberate, byLottery := floats.Dot(slopes, deliberate), floats.Dot(slopes, c.Random[j*k:(j+1)*k])
		share := (1 - followed) * (1 - m.Lottery)
		oddsSlopes[lotteryOdds] += share * m.Lottery * (byLottery - byDeliberate)
		if family := e.Cases[j]; followed > 0 {
			oddsSlopes[family.Arm] += followed * (slopes[family.Recommended] - floats.Dot(slopes, chances))
		}
		for l, chance := range deliberate {
			slopes[l] = share * chance * (slopes[l] - byDeliberate)
		}
	}
}

// allowForPrices adds the prices' response to the slopes. The prices are inexact, and
// it returns by how much one more step on them would lower the loss.
func (f *likelihood) allowForPrices(k int) float64 {
	c := &f.choices
	response := xslices.Zeros(c.scratch, k)
	for slopes := range slices.Chunk(f.slopes, k) {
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
	return floats.Dot(response, c.market.excess)
}
