package simd

// Knapsacks is four knapsack problems over the same items, side by side.
type Knapsacks struct {
	// Sizes, Fees and Values go by item. An item earns its value in a knapsack less its fee. Sizes are at least 1.
	Sizes  []int
	Fees   []int64
	Values [][Lanes]int64
	// Best holds the most that can be earned, by the room left: with no item before Solve, and with all of them after.
	Best [][Lanes]int64
	// Taken goes by item and room left. It has a bit for each knapsack in which the items from there on earn more with it.
	Taken []uint8
}

// Solve adds the items from the last to the first.
func (k *Knapsacks) Solve() {
	n := len(k.Sizes)
	for _, size := range k.Sizes {
		if size < 1 {
			panic("simd: an item has no size")
		}
	}
	fees, values, taken := k.Fees[:n], k.Values[:n], k.Taken[:n*len(k.Best)]
	clear(taken)
	if vectors {
		knapsacksAVX2(k.Best, taken, k.Sizes, fees, values)
	} else {
		knapsacksPortable(k.Best, taken, k.Sizes, fees, values)
	}
}

func knapsacksPortable(best [][Lanes]int64, taken []uint8, sizes []int, fees []int64, values [][Lanes]int64) {
	for i := len(sizes) - 1; i >= 0; i-- {
		for left := len(best) - 1; left >= sizes[i]; left-- {
			var bits uint8
			for lane, without := range &best[left] {
				with := best[left-sizes[i]][lane] + values[i][lane] - fees[i]
				best[left][lane] = max(with, without)
				bits |= bit(with > without) << lane
			}
			taken[i*len(best)+left] = bits
		}
	}
}

func bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}
