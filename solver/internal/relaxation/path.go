package relaxation

// far exceeds the length of every path that uses no barred pair.
const far = 1 << 60

// search is the state of one shortest path.
type search struct {
	distance []int64
	previous []int
	open     []int // reached and not yet scanned
	scanned  []int
	path     []move
}

// shortestPath runs Dijkstra's algorithm on costs reduced by the prices. If it
// finds a path shorter than the limit, it raises prices to make that path free.
func (n *Network) shortestPath(from, to int, limit int64) bool {
	if limit <= 0 {
		return false
	}
	for v := range n.distance {
		n.distance[v], n.previous[v] = limit, -1
	}
	n.Work += len(n.distance) / 2
	n.distance[from], n.open, n.scanned = 0, n.open[:0], n.scanned[:0]
	for u := from; n.distance[u] < n.distance[to]; {
		n.scanned = append(n.scanned, u)
		n.scan(u)
		if len(n.open) == 0 {
			break
		}
		u = n.nearest(n.distance[u])
	}
	if n.previous[to] < 0 {
		return false
	}
	for _, v := range n.scanned {
		n.history.prices = append(n.history.prices, price{v, n.price[v]})
		n.price[v] += n.distance[to] - n.distance[v]
	}
	return true
}

// nearest takes the open node of least distance. That is often a recent one, no farther than the last.
func (n *Network) nearest(level int64) int {
	open, last := n.open, len(n.open)-1
	best := last
	if n.distance[open[last]] != level {
		least := leastDistance(n.distance, open)
		for n.distance[open[best]] != least {
			best--
		}
		n.Work += len(open) / 2
	}
	v := open[best]
	open[best], n.open = open[last], open[:last]
	n.Work += 2
	return v
}

//go:noinline
func leastDistance(distance []int64, nodes []int) int64 {
	// Inlined, the minimum becomes a branch, which this loop mispredicts.
	least := int64(far)
	for _, v := range nodes {
		least = min(least, distance[v])
	}
	return least
}

// scan follows the arcs on which a person can leave a node.
func (n *Network) scan(u int) {
	at, base := &n.nodes[u], n.distance[u]-n.price[u]
	if u == n.sink() {
		n.scanChildren(u, base, n.cells, n.sink(), 1)
		return
	}
	if at.flow < at.high {
		n.reach(u, at.parent, base+at.arcCost+n.price[at.parent])
	}
	if u >= n.cells {
		n.scanChildren(u, base, at.column, n.cells, n.width)
		return
	}
	if len(at.holdings) == 0 {
		return
	}
	losses, first := n.losses(at), u-at.column
	prices, distance := n.price[first:][:len(losses)], n.distance[first:][:len(losses)]
	for column, loss := range losses {
		if d := base + loss + prices[column]; d < distance[column] {
			n.reach(u, first+column, d)
		}
	}
	n.Work += len(losses)
}

func (n *Network) scanChildren(u int, base int64, first, end, stride int) {
	for v := first; v < end; v += stride {
		if child := &n.nodes[v]; child.flow > child.low {
			n.reach(u, v, base-child.arcCost+n.price[v])
		}
		n.Work++
	}
}

func (n *Network) reach(u, v int, distance int64) {
	if distance < n.distance[v] {
		if n.previous[v] < 0 {
			n.open = append(n.open, v)
		}
		n.distance[v], n.previous[v] = distance, u
	}
}
