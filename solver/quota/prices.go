package quota

import (
	"slices"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/solver/internal/flow"
)

// mostWeight is the integer that the greatest weight becomes.
const mostWeight = 1 << 30

// market is the linear relaxation of placing cases within some room, as a transportation problem:
//
//	maximise   sum of x[j,l] (score[j,l] / size[j] + bonus)
//	such that  sum over l of x[j,l] <= the people of kind j, and sum over j of x[j,l] <= room[l]
//
// A case is barred from locations too small for it, and counts in its main group. Its columns are limits.
// One more, without a limit, takes those who are left out.
type market struct {
	limits []int
	// cases are numbers in the list that the market was made from, and weight has a row for each.
	cases  []int
	weight []int64
	// fillers take up what the groups' limits at a location exceed its total by. They may not be left out.
	fillers flow.Problem
	unit    float64
}

// markets returns one market for each group, or one for all if some location's total binds them together.
func (lay *layout) markets(cases []*claim, left room, bonus float64) []*market {
	k := lay.k()
	offsets := []int{0}
	if lay.groupCount() > 0 {
		offsets = nil
		for g := range lay.groupCount() {
			if offset := (1 + g) * k; slices.ContainsFunc(cases, func(c *claim) bool { return c.offset() == offset }) {
				offsets = append(offsets, offset)
			}
		}
	}
	excess := make([]int, k)
	for l := range excess {
		for _, offset := range offsets {
			excess[l] += min(left[offset+l], left[l])
		}
		excess[l] -= left[l]
	}
	if slices.Max(excess) > 0 {
		joint := newMarket(cases, offsets, left, k, bonus)
		joint.addFillers(excess)
		return []*market{joint}
	}
	var each []*market
	for _, offset := range offsets {
		each = append(each, newMarket(cases, []int{offset}, left, k, bonus))
	}
	return each
}

func newMarket(cases []*claim, offsets []int, left room, k int, bonus float64) *market {
	m := &market{}
	for _, offset := range offsets {
		for l := range k {
			if places := min(left[offset+l], left[l]); places > 0 {
				m.limits = append(m.limits, offset+l)
				m.fillers.Capacity = append(m.fillers.Capacity, places)
			}
		}
	}
	top := 0.0
	for j, c := range cases {
		if slices.Contains(offsets, c.offset()) {
			m.cases = append(m.cases, j)
			for _, score := range c.score {
				if each := score / float64(c.size); each > top {
					top = each
				}
			}
		}
	}
	m.unit = mostWeight / (top + bonus)
	m.weight = make([]int64, 0, len(m.cases)*(len(m.limits)+1))
	for _, j := range m.cases {
		c := cases[j]
		for _, limit := range m.limits {
			weight := int64(flow.Barred)
			if l := limit - c.offset(); l >= 0 && l < k && c.allowed(l) && left.fits(c, l) {
				weight = int64((c.score[l]/float64(c.size) + bonus) * m.unit)
			}
			m.weight = append(m.weight, weight)
		}
		m.weight = append(m.weight, 0)
	}
	return m
}

func (m *market) addFillers(excess []int) {
	for l, places := range excess {
		if places <= 0 {
			continue
		}
		m.fillers.Supply = append(m.fillers.Supply, places)
		for _, limit := range m.limits {
			weight := int64(flow.Barred)
			if limit%len(excess) == l {
				weight = 0
			}
			m.fillers.Weight = append(m.fillers.Weight, weight)
		}
		m.fillers.Weight = append(m.fillers.Weight, flow.Barred)
	}
}

// withTotals raises each price to that of its location's total, which is the least among the groups that have people
// there. The least dual of a column that holds only a filler is lower, although a place there is as dear.
func (m *market) withTotals(prices []int64, shares []flow.Share, k int) []int64 {
	if len(m.fillers.Supply) == 0 {
		return prices
	}
	totals := map[int]int64{}
	for _, share := range shares {
		if share.Row < len(m.fillers.Supply) || share.Column >= len(prices) {
			continue
		}
		l := m.limits[share.Column] % k
		if least, found := totals[l]; !found || prices[share.Column] < least {
			totals[l] = prices[share.Column]
		}
	}
	for column, limit := range m.limits {
		prices[column] = max(prices[column], totals[limit%k])
	}
	return prices
}

// relaxer solves markets, and keeps its storage between them.
type relaxer struct {
	flow    flow.Solver
	problem flow.Problem
	// cases holds the case of each row that follows the fillers.
	cases []int
}

// solve ships so many people of each case.
func (r *relaxer) solve(m *market, people func(j int) int) []flow.Share {
	p, width := &r.problem, len(m.limits)+1
	p.Weight = append(p.Weight[:0], m.fillers.Weight...)
	p.Supply = append(p.Supply[:0], m.fillers.Supply...)
	r.cases = r.cases[:0]
	for row, j := range m.cases {
		if supply := people(j); supply > 0 {
			p.Weight = append(p.Weight, m.weight[row*width:(row+1)*width]...)
			p.Supply = append(p.Supply, supply)
			r.cases = append(r.cases, j)
		}
	}
	p.Capacity = append(append(p.Capacity[:0], m.fillers.Capacity...), xslices.Sum(p.Supply)+1)
	return r.flow.Solve(*p)
}

// prices returns the mean over the futures of each limit's least dual, with the pool's cases in every one.
// Everyone who fits is placed, so only differences matter: each group's cheapest place costs 0.
func (r *relaxer) prices(lay *layout, left room, present, sample []*claim, futures []future, bonus float64) []float64 {
	prices := make([]float64, len(left))
	if len(futures) == 0 {
		return prices
	}
	cases := slices.Concat(sample, present)
	for _, m := range lay.markets(cases, left, bonus) {
		sums := make([]int64, len(m.limits))
		for _, arrivals := range futures {
			shares := r.solve(m, func(j int) int {
				if j >= len(arrivals) {
					return cases[j].size
				}
				return cases[j].size * int(arrivals[j])
			})
			for column, price := range m.withTotals(r.flow.Prices()[:len(sums)], shares, lay.k()) {
				sums[column] += price
			}
		}
		cheapest := map[int]int64{}
		for column, limit := range m.limits {
			if least, found := cheapest[limit/lay.k()]; !found || sums[column] < least {
				cheapest[limit/lay.k()] = sums[column]
			}
		}
		for column, limit := range m.limits {
			prices[limit] = float64(sums[column]-cheapest[limit/lay.k()]) / m.unit / float64(len(futures))
		}
	}
	return prices
}
