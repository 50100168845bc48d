// Package stablehash hashes names alike in every process and release. Ties between
// placements, folds, simulated histories and stored models all depend on its values.
package stablehash

import "unicode"

const fnvOffset, fnvPrime = 0xcbf29ce484222325, 0x100000001b3

// String is 64-bit FNV-1a from a salted offset, followed by Mix.
func String(salt uint64, text string) uint64 {
	h := salt ^ fnvOffset
	for i := range len(text) {
		h = (h ^ uint64(text[i])) * fnvPrime
	}
	return Mix(h)
}

// Folded reads only a name's letters and digits, in one case, so that "New York" and "new_york" hash alike.
func Folded(salt uint64, name string) uint64 {
	h := salt ^ fnvOffset
	for _, r := range name {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			h = (h ^ uint64(unicode.ToLower(unicode.ToUpper(r)))) * fnvPrime
		}
	}
	return Mix(h)
}

// Mix is the finaliser of SplitMix64. It makes neighbouring keys unrelated.
func Mix(h uint64) uint64 {
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}
