// Package simd holds the few inner loops that vector instructions make several times faster.
//
// Each has a portable form, which is its definition, and one for AVX2 that gives the same bits. Neither fuses a
// multiplication with an addition, and both add the terms of a sum in the same order. The build tag purego selects the first.
package simd

// Lanes is how many numbers a vector holds.
const Lanes = 4
