//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func gather(sum, data []float64, stride int, terms []Term) {
	if cpu.X86.HasAVX2 {
		gatherAVX2(sum, data, stride, terms)
	} else {
		gatherPortable(sum, data, stride, terms)
	}
}

func scatter(vector, data []float64, stride int, terms []Term) {
	if cpu.X86.HasAVX2 {
		scatterAVX2(vector, data, stride, terms)
	} else {
		scatterPortable(vector, data, stride, terms)
	}
}

//go:noescape
func gatherAVX2(vector, data []float64, stride int, terms []Term)

//go:noescape
func scatterAVX2(vector, data []float64, stride int, terms []Term)
