//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var vectors = cpu.X86.HasAVX2

//go:noescape
func gatherAVX2(vector, data []float64, stride int, terms []Term) (inRange bool)

//go:noescape
func scatterAVX2(vector, data []float64, stride int, terms []Term) (inRange bool)

//go:noescape
func subsetsAVX2(items []Item, forward, backward []float64, width int)

//go:noescape
func minimaAVX2(least, matrix []int64)

//go:noescape
func knapsacksAVX2(best [][Lanes]int64, taken []uint8, sizes []int, fees []int64, values [][Lanes]int64)
