//go:build !amd64 || purego

package simd

const vectors = false

var (
	gatherAVX2, scatterAVX2 func(vector, data []float64, stride int, terms []Term) bool
	subsetsAVX2             = subsetsPortable
	minimaAVX2              = minimaPortable
	knapsacksAVX2           = knapsacksPortable
)
