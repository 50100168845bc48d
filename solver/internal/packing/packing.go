// Package packing places cases of several sizes whole.
package packing

import (
	"math/bits"

	"github.com/matchaudit/matchaudit/solver/internal/flow"
)

// Problem asks to place as many people as possible, then for the greatest value.
type Problem struct {
	// Value is by case and location: flow.Barred, or from 0 to 2^ValueBits.
	Value    []int64
	Size     []int
	Capacity []int
}

// Result is the best placement found, and what is proven about it.
type Result struct {
	// At is each case's location. The one after the last holds the unplaced.
	At []int
	// Gap bounds the value that a placement of as many people could add.
	Gap int64
	// MostPlaced is true if no placement holds more people.
	MostPlaced bool
}

// ValueBits returns b such that values up to 2^b are safe in a problem of this size.
func ValueBits(people, locations int) int {
	return min(flow.WeightBits(locations+1)-bits.Len(uint(locations+1)), 58-bits.Len(uint(locations+1))-bits.Len(uint(people)))
}

// Solve places each case in turn at its best location with room.
func Solve(p Problem) Result {
	k := len(p.Capacity)
	room := append([]int(nil), p.Capacity...)
	r := Result{At: make([]int, len(p.Size))}
	for j, size := range p.Size {
		at, best, top := k, int64(-1), int64(0)
		for l, v := range p.Value[j*k : (j+1)*k] {
			top = max(top, v)
			if v > best && room[l] >= size {
				at, best = l, v
			}
		}
		if r.At[j] = at; at < k {
			room[at] -= size
		}
		r.Gap += top - max(best, 0)
	}
	return r
}
