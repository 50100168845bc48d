package report

import (
	"math"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
)

const mostBars = 50

// histogram counts one policy's pools by gain. All of a report's share the axis of gains.
type histogram struct {
	Policy      string
	HarmedShare *float64
	Bars        []bar
	Ticks       []tick
	Zero        at
}

type bar struct {
	X, Y, Width, Height at
	Gains               harm.Interval
	Pools               int
	Harmed              bool
}

func histograms(s harm.Summary, d harm.Details) []histogram {
	var a axis
	binWidth := 0.0
	for _, bins := range d.Histograms {
		for _, bin := range bins {
			a.include(bin.From, bin.To)
			binWidth = bin.To - bin.From
		}
	}
	if binWidth <= 0 {
		return nil
	}
	// Bars are a whole number of bins and start at zero, so none mixes harmed and unharmed pools.
	barWidth := math.Ceil((a.high-a.low)/binWidth/mostBars) * binWidth
	const slack = 1e-9
	a.include(math.Floor(a.low/barWidth+slack)*barWidth, math.Ceil(a.high/barWidth-slack)*barWidth)
	ticks := a.round(7)
	var all []histogram
	for _, name := range s.Names() {
		if bins := d.Histograms[name]; len(bins) > 0 {
			all = append(all, histogram{name, s.Policies[name].HarmedShare, bars(bins, barWidth, &a), ticks, a.position(0)})
		}
	}
	return all
}

func bars(bins []harm.GainBin, width float64, a *axis) []bar {
	var all []bar
	for _, bin := range bins {
		from := math.Floor((bin.From+bin.To)/2/width) * width
		if len(all) == 0 || all[len(all)-1].Gains[0] != from {
			all = append(all, bar{
				X: a.position(from), Width: a.position(from+width) - a.position(from),
				Gains: harm.Interval{from, from + width}, Harmed: bin.From < 0,
			})
		}
		all[len(all)-1].Pools += bin.Pools
	}
	// A single pool must stay visible beside thousands.
	const lowest = 0.015
	tallest := slices.MaxFunc(all, func(a, b bar) int { return a.Pools - b.Pools }).Pools
	for i := range all {
		all[i].Height = max(at(all[i].Pools)/at(tallest), lowest)
		all[i].Y = 1 - all[i].Height
	}
	return all
}
