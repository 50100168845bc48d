//go:build !amd64 || purego

package simd

func gather(sum, data []float64, stride int, terms []Term) { gatherPortable(sum, data, stride, terms) }

func scatter(vector, data []float64, stride int, terms []Term) {
	scatterPortable(vector, data, stride, terms)
}
