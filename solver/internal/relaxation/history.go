package relaxation

// move takes people of one case from one cell to another.
type move struct{ row, from, to, people int }

// arc is what a node's arc was before a change.
type arc struct{ node, flow, low, high int }

// price is what a node's price was before a change.
type price struct {
	node  int
	price int64
}

// history lists the changes since Load, so that they can be undone.
type history struct {
	moves  []move
	arcs   []arc
	prices []price
}

// Mark is a point in a network's history. The zero Mark is the state after Load.
type Mark struct{ moves, arcs, prices int }

func (h *history) clear() { h.moves, h.arcs, h.prices = h.moves[:0], h.arcs[:0], h.prices[:0] }

func (n *Network) record(v int) {
	at := &n.nodes[v]
	n.history.arcs = append(n.history.arcs, arc{v, at.flow, at.low, at.high})
}

// Mark returns the present point.
func (n *Network) Mark() Mark {
	return Mark{len(n.history.moves), len(n.history.arcs), len(n.history.prices)}
}

// Restore undoes every change since a mark.
func (n *Network) Restore(mark Mark) {
	h := &n.history
	for i := len(h.moves) - 1; i >= mark.moves; i-- {
		m := h.moves[i]
		n.apply(move{m.row, m.to, m.from, m.people})
	}
	for i := len(h.arcs) - 1; i >= mark.arcs; i-- {
		was := h.arcs[i]
		at := &n.nodes[was.node]
		at.flow, at.low, at.high = was.flow, was.low, was.high
	}
	for i := len(h.prices) - 1; i >= mark.prices; i-- {
		n.price[h.prices[i].node] = h.prices[i].price
	}
	h.moves, h.arcs, h.prices = h.moves[:mark.moves], h.arcs[:mark.arcs], h.prices[:mark.prices]
}
