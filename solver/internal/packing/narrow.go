package packing

import (
	"slices"

	"github.com/matchaudit/matchaudit/internal/xslices"
)

const (
	// The subgradient steps at the root, and at any other node.
	rootSteps = 60
	nodeSteps = 8
	// A pass lowers the ceiling by this fraction of it, which is half of the tolerance.
	passFraction = 2 / Tolerance
	// The root's steps aim so many passes below the flow's bound.
	rootAim = 16
	// mostHeld bounds the pairs that the nodes of a branch hold in all, and so its memory.
	mostHeld = 1 << 21
)

// search lowers a ceiling on the value until the best placement is close enough to it, or the work is done.
//
// Each pass asks for a placement just under the ceiling. So high a demand rules out most pairs at once,
// and a pass that finds nothing lowers the ceiling.
func (g *lagrange) search(work int) {
	g.stop = g.work + work
	root := g.node(0)
	step := g.ceiling/passFraction + g.people
	target := max(g.best.value, g.ceiling-rootAim*step)
	g.ceiling = min(g.ceiling, g.descend(root, rootSteps, target, g.floor()))
	for g.ceiling > g.floor() {
		demand := g.ceiling - step
		if !g.branch(0, demand, step) {
			return
		}
		g.ceiling = min(g.ceiling, max(demand, g.floor()))
	}
}

// branch looks below a node for placements worth more than the demand. It reports false if the work or the memory ran out.
func (g *lagrange) branch(depth int, demand, step int64) bool {
	if g.work >= g.stop || depth*len(g.Weight) > mostHeld {
		return false
	}
	n, child := g.node(depth), g.node(depth+1)
	floor := max(demand, g.floor())
	bound := g.evaluate(n, n.fee)
	if bound <= floor || !g.priceOptions(n, bound-floor) {
		return true
	}
	j := g.hardest(n, bound-floor)
	if j < 0 {
		g.offer(n.at)
		return true
	}
	for costs := n.costsOf(j); ; {
		column := slices.Index(costs, slices.Min(costs))
		if bound-costs[column] <= floor {
			return true
		}
		if g.narrow(child, n, j, column, bound-floor) {
			below := g.descend(child, nodeSteps, floor-step, floor)
			if below > max(demand, g.floor()) && !g.branch(depth+1, demand, step) {
				return false
			}
		}
		costs[column] = bound - floor
		floor = max(demand, g.floor())
	}
}

func (n *node) costsOf(j int) []int64 { return n.costs[j*len(n.columns):][:len(n.columns)] }

// options sums up the columns that are open to a case.
type options struct {
	leaving      int64 // the cost of leaving every knapsack that holds it
	best, second int64 // the two least costs
}

// priceOptions fills in a node's costs, up to the slack, from its last evaluation. It reports whether every case has a cheaper one.
func (g *lagrange) priceOptions(n *node, slack int64) bool {
	width := len(n.columns)
	n.costs = xslices.Filled(n.costs, len(n.at)*width, slack)
	for j := range g.options {
		g.options[j] = options{best: slack, second: slack}
	}
	for column := range n.columns {
		sack := &n.columns[column]
		g.earned = xslices.Filled(g.earned, sack.room+1, impossible)
		g.earned[sack.room] = 0
		for i, it := range sack.items {
			in, out := sack.forced(i, n.fee, g.earned, slack)
			n.costs[int(it.row)*width+column] = in - out
			g.options[it.row].leaving += out
		}
		g.work += len(sack.table)/2 + 2*len(sack.items)
	}
	for column := range n.columns {
		for _, it := range n.columns[column].items {
			o, cost := &g.options[it.row], &n.costs[int(it.row)*width+column]
			*cost += o.leaving
			o.second = min(o.second, max(o.best, *cost))
			o.best = min(o.best, *cost)
		}
	}
	g.work += len(n.costs) / 4
	for j, column := range n.at {
		if column == unsettled && g.options[j].best >= slack {
			return false
		}
	}
	return true
}

// hardest returns the case to branch on, or -1 if all are settled: if possible one that has a choice and that
// the knapsacks disagree on, and of those the one whose second choice costs most.
func (g *lagrange) hardest(n *node, slack int64) int {
	hardest, highest := -1, int64(-1)
	for j, o := range g.options {
		var rank int64
		if o.second < slack {
			rank = 1 + o.second
			if g.taken[j] != 1 {
				rank += slack + o.best
			}
		}
		if n.at[j] == unsettled && rank > highest {
			hardest, highest = j, rank
		}
	}
	return hardest
}

// narrow makes child the parent with case j at a column, less the pairs that cost the slack or more.
// It settles the cases that have one column left, and reports whether they all fit.
func (g *lagrange) narrow(child, parent *node, j, column int, slack int64) bool {
	child.at = append(child.at[:0], parent.at...)
	child.fee = append(child.fee[:0], parent.fee...)
	child.value = parent.value
	for row, at := range parent.at {
		if at == unsettled {
			child.at[row] = onlyOption(parent.costsOf(row), slack)
		}
	}
	child.at[j] = column
	g.work += len(parent.costs) / 4
	for c := range parent.columns {
		from, to := &parent.columns[c], &child.columns[c]
		to.items, to.room = to.items[:0], from.room
		for _, it := range from.items {
			if child.at[it.row] == c {
				to.room -= int(it.size)
				child.value += it.value
			}
		}
		if to.room < 0 {
			return false
		}
		for _, it := range from.items {
			if child.at[it.row] == unsettled && int(it.size) <= to.room && parent.costsOf(int(it.row))[c] < slack {
				to.items = append(to.items, it)
			}
		}
	}
	return true
}

// onlyOption returns the one column that costs less than the slack, or unsettled if there is not just one.
func onlyOption(costs []int64, slack int64) int {
	only := unsettled
	for column, cost := range costs {
		if cost >= slack {
			continue
		}
		if only != unsettled {
			return unsettled
		}
		only = column
	}
	return only
}
