package flow

import "github.com/matchaudit/matchaudit/internal/xslices"

// fan is the number of children of a node in a shelf's trees.
const fan = 32

type slot struct{ row, units int }

// shelf holds the rows in one column. Once the column is full, it also keeps a
// tree of minima for each other column, over the losses of moving there. The
// roots are the column's row of Solver.least.
type shelf struct {
	slots   []slot
	free    []int
	indexed bool
	levels  []level // from the leaves up
}

// level holds one level of every tree, a tree at a time.
type level struct {
	nodes int
	loss  []int64
}

// children returns the nodes under a parent in the tree for column to.
func (l *level) children(to, parent int) []int64 {
	first := to * l.nodes
	return l.loss[first+parent*fan : first+min(l.nodes, (parent+1)*fan)]
}

func (sh *shelf) reset() {
	sh.slots, sh.free, sh.indexed = sh.slots[:0], sh.free[:0], false
}

// add appends a slot, after which the trees must be built again. A shelf that had them
// gets empty slots too, to be taken in order, so that rows which split seldom cause that.
func (sh *shelf) add(held slot) {
	sh.slots = append(sh.slots, held)
	if !sh.indexed {
		return
	}
	sh.indexed = false
	used := len(sh.slots)
	sh.slots = append(sh.slots, make([]slot, used/4)...)
	for at := len(sh.slots) - 1; at >= used; at-- {
		sh.free = append(sh.free, at)
	}
}

// find returns the first slot that has the least loss towards a column.
func (sh *shelf) find(to int, least int64) int {
	node := 0
	for depth := len(sh.levels) - 1; depth >= 0; depth-- {
		children := sh.levels[depth].children(to, node)
		child := 0
		for children[child] != least {
			child++
		}
		node = node*fan + child
	}
	return node
}

// index builds a column's trees.
func (s *Solver) index(column int) {
	sh := &s.shelves[column]
	sh.indexed = true
	depth := 1
	for nodes := len(sh.slots); nodes > fan; nodes = (nodes + fan - 1) / fan {
		depth++
	}
	sh.levels = xslices.Resize(sh.levels, depth)
	for d, nodes := 0, len(sh.slots); d < depth; d, nodes = d+1, (nodes+fan-1)/fan {
		sh.levels[d] = level{nodes, xslices.Resize(sh.levels[d].loss, nodes*s.width)}
	}
	for at := range sh.slots {
		s.writeLeaves(column, at)
	}
	for d := 1; d < depth; d++ {
		below, above := &sh.levels[d-1], &sh.levels[d]
		for to := range s.width {
			for node := range above.nodes {
				above.loss[to*above.nodes+node] = minimum(below.children(to, node))
			}
		}
	}
	for to := range s.width {
		s.least[column*s.width+to] = minimum(sh.levels[depth-1].children(to, 0))
	}
}

func (s *Solver) writeLeaves(column, at int) {
	sh := &s.shelves[column]
	leaves, weights := sh.levels[0], s.row(sh.slots[at].row)
	for to, w := range weights {
		loss := weights[column] - w
		if sh.slots[at].units == 0 {
			loss = unreachable
		}
		leaves.loss[to*leaves.nodes+at] = loss
	}
}

// reindex brings a column's trees up to date after one slot has changed.
func (s *Solver) reindex(column, at int) {
	sh := &s.shelves[column]
	if !sh.indexed {
		return
	}
	leaves, weights := sh.levels[0], s.row(sh.slots[at].row)
	roots := s.losses(column)[:len(weights)]
	here, empty := weights[column], sh.slots[at].units == 0
	for to, w := range weights {
		loss := here - w
		if empty {
			loss = unreachable
		}
		leaf := &leaves.loss[to*leaves.nodes+at]
		old := *leaf
		*leaf = loss
		switch {
		case len(sh.levels) > 1:
			sh.climb(to, at, old, loss, &roots[to])
		case old == roots[to] && to != column:
			roots[to] = minimum(leaves.children(to, 0))
		default:
			roots[to] = min(roots[to], loss)
		}
	}
}

// climb carries a leaf's change from old to loss up one tree, as far as it matters.
func (sh *shelf) climb(to, node int, old, loss int64, root *int64) {
	for d := 0; d < len(sh.levels) && old != loss; d++ {
		node /= fan
		parent := root
		if d+1 < len(sh.levels) {
			above := &sh.levels[d+1]
			parent = &above.loss[to*above.nodes+node]
		}
		if loss > *parent {
			if old != *parent {
				return
			}
			loss = minimum(sh.levels[d].children(to, node))
		}
		old, *parent = *parent, loss
	}
}

func minimum(losses []int64) int64 {
	least := int64(unreachable)
	for _, loss := range losses {
		least = min(least, loss)
	}
	return least
}
