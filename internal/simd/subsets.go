package simd

import "github.com/matchaudit/matchaudit/internal/xslices"

// Subsets weighs every subset of some items by its chance, times a weight for its total size.
// Its zero value is ready for Sum, which reuses its storage.
type Subsets struct {
	Items             []Item
	forward, backward []float64
}

// Item is in a subset, or out of it, independently of the others.
type Item struct {
	// Size is at least 1. In and Out are its two chances.
	Size    int
	In, Out float64
	// With and Without are the sum given that it is in, and given that it is out. Sum sets them.
	With, Without float64
}

// Sum returns the expected weight. A size beyond the weights has none.
func (s *Subsets) Sum(weights []float64) float64 {
	largest := 0
	for i := range s.Items {
		if s.Items[i].Size < 1 {
			panic("simd: an item has no size")
		}
		largest = max(largest, s.Items[i].Size)
	}
	// Zeros before each row of forward, and after backward, let an item shift a row with no test for its ends.
	width := max((len(weights)+Lanes-1)/Lanes, 1) * Lanes
	s.forward = xslices.Zeros(s.forward, (len(s.Items)+1)*(largest+width))
	s.backward = xslices.Zeros(s.backward, width+largest)
	s.forward[largest] = 1
	copy(s.backward, weights)
	if vectors && len(s.Items) > 0 {
		subsetsAVX2(s.Items, s.forward, s.backward, width)
	} else {
		subsetsPortable(s.Items, s.forward, s.backward, width)
	}
	return s.backward[0]
}

// subsetsPortable is the forward-backward algorithm. Row i of forward holds the chance that the items before
// the i-th have each size, and backward the expected weight once the later ones are added to each size.
func subsetsPortable(items []Item, forward, backward []float64, width int) {
	stride := len(backward)
	row := func(i, shift int) []float64 { return forward[(i+1)*stride-width-shift:][:width] }
	for i, item := range items {
		same, smaller, next := row(i, 0), row(i, item.Size), row(i+1, 0)
		for size := range next {
			next[size] = float64(item.Out*same[size]) + float64(item.In*smaller[size])
		}
	}
	for i := len(items) - 1; i >= 0; i-- {
		item := &items[i]
		var with, without [Lanes]float64
		for size, chance := range row(i, 0) {
			same, larger := backward[size], backward[size+item.Size]
			with[size%Lanes] += float64(chance * larger)
			without[size%Lanes] += float64(chance * same)
			backward[size] = float64(item.Out*same) + float64(item.In*larger)
		}
		item.With, item.Without = sumOfLanes(with), sumOfLanes(without)
	}
}

func sumOfLanes(x [Lanes]float64) float64 { return (x[0] + x[1]) + (x[2] + x[3]) }
