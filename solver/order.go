package solver

import (
	"math/bits"

	"github.com/matchaudit/matchaudit/internal/xslices"
)

// sorter puts names in the order of their hashes. Ties between placements follow
// that order, so they owe nothing to the order of rows, or to ids that were
// handed out by location or by date.
type sorter struct {
	hashes []uint64
	starts []int32
}

// sort fills order with the indexes of its len(order) names. Hashes spread
// evenly, so buckets and then insertion take linear time.
func (s *sorter) sort(order []int, salt uint64, hash func(uint64, string) uint64, name func(int) string) {
	width := bits.Len(uint(len(order))) + 1
	s.hashes = xslices.Resize(s.hashes, len(order))
	s.starts = xslices.Zeros(s.starts, 1<<width+1)
	for i := range order {
		s.hashes[i] = hash(salt, name(i))
		s.starts[s.hashes[i]>>(64-width)+1]++
	}
	for b := 1; b < len(s.starts); b++ {
		s.starts[b] += s.starts[b-1]
	}
	for i, h := range s.hashes {
		next := &s.starts[h>>(64-width)]
		order[*next] = i
		*next++
	}
	before := func(a, b int) bool {
		return s.hashes[a] < s.hashes[b] || s.hashes[a] == s.hashes[b] && name(a) < name(b)
	}
	for i := range order {
		for j := i; j > 0 && before(order[j], order[j-1]); j-- {
			order[j], order[j-1] = order[j-1], order[j]
		}
	}
}
