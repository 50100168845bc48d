package report

import (
	"math"
	"strconv"
	"strings"
)

// at is a position in a chart, from 0 to 1. Charts place everything by
// percentages, so that they stretch to any width while their text keeps its size.
type at float64

func (a at) String() string { return strconv.FormatFloat(100*float64(a), 'f', 2, 64) + "%" }

type tick struct {
	At    at
	Label string
}

// axis maps gains or shares, as fractions, to positions. It always holds zero.
type axis struct{ low, high float64 }

func (a *axis) include(values ...float64) {
	for _, value := range values {
		a.low, a.high = min(a.low, value), max(a.high, value)
	}
}

// round widens the axis to whole steps, about so many, and labels them per 100.
func (a *axis) round(steps float64) []tick {
	const narrowest, slack = 0.01, 1e-9
	if a.high-a.low < narrowest {
		a.high += narrowest / 2
	}
	step := roundStep((a.high - a.low) / steps)
	first, last := math.Floor(a.low/step+slack), math.Ceil(a.high/step-slack)
	a.low, a.high = first*step, last*step
	var ticks []tick
	for n := int(first); n <= int(last); n++ {
		label := strconv.FormatFloat(100*float64(n)*step, 'g', 4, 64)
		ticks = append(ticks, tick{a.position(float64(n) * step), strings.Replace(label, "-", minus, 1)})
	}
	return ticks
}

// roundStep returns the least 1, 2 or 5 times a power of ten that is at least size.
func roundStep(size float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(size)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= size {
			return factor * power
		}
	}
	return 10 * power
}

func (a *axis) position(value float64) at { return at((value - a.low) / (a.high - a.low)) }
