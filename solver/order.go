package solver

import (
	"math/bits"
	"unicode"

	"github.com/matchaudit/matchaudit/solver/internal/scratch"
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
	s.hashes = scratch.Resize(s.hashes, len(order))
	s.starts = scratch.Zeros(s.starts, 1<<width+1)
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

const fnvOffset, fnvPrime = 0xcbf29ce484222325, 0x100000001b3

// hash is FNV-1a followed by the finaliser of SplitMix64. Changing it changes
// how ties fall in every audit.
func hash(salt uint64, name string) uint64 {
	h := salt ^ fnvOffset
	for i := range len(name) {
		h = (h ^ uint64(name[i])) * fnvPrime
	}
	return finalise(h)
}

// hashLoosely reads only a name's letters and digits, in one case, so that
// "New York" and "new_york" break ties alike.
func hashLoosely(salt uint64, name string) uint64 {
	h := salt ^ fnvOffset
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			h = (h ^ uint64(unicode.ToLower(unicode.ToUpper(r)))) * fnvPrime
		}
	}
	return finalise(h)
}

func finalise(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
