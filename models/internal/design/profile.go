package design

import (
	"cmp"
	"maps"
	"slices"

	"github.com/matchaudit/matchaudit/internal/stablehash"
)

// A combination of features gets a column if it is among the mostProfiles commonest
// and is shared by minProfilePeople people.
const mostProfiles, minProfilePeople = 60, 100

// LearnProfiles adds columns for the commonest combinations of all the features, so
// that a model can learn their interactions. It makes fitting a few times slower.
func (e *Encoder) LearnProfiles(s *Sample) {
	count := len(e.Features)
	if count < 2 {
		return
	}
	counts := map[uint32]int{}
	var terms []Term
	for _, part := range Head(s.Parts, learnPeople) {
		for values := range slices.Chunk(part.values, count) {
			terms = e.encodeFeatures(terms[:0], values)
			counts[profile(terms)]++
		}
	}
	e.Profiles = commonest(counts, mostProfiles, minProfilePeople)
}

// encodeFeatures appends the terms for one person's features.
func (e *Encoder) encodeFeatures(terms []Term, values []value) []Term {
	start, first := len(terms), firstScore+e.crossed()
	for j, v := range values {
		terms = e.Features[j].encode(terms, first, v)
		first += e.Features[j].width()
	}
	if j, found := slices.BinarySearch(e.Profiles, profile(terms[start:])); found {
		terms = append(terms, Term{Index: first + j, Value: 1})
	}
	return terms
}

// profile returns a key for the features' columns. A number counts at its nearer knot.
func profile(terms []Term) uint32 {
	var key uint64
	for _, term := range terms {
		if term.Value > 0.5 {
			key = stablehash.Mix(key + uint64(term.Index))
		}
	}
	return uint32(key)
}

// commonest returns, sorted, up to most of the keys that are counted at least fewest times.
func commonest(counts map[uint32]int, most, fewest int) []uint32 {
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	keys = slices.DeleteFunc(keys, func(key uint32) bool { return counts[key] < fewest })
	keys = keys[:min(max(most, 0), len(keys))]
	slices.Sort(keys)
	return keys
}
