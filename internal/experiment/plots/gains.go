package plots

import (
	"image/color"
	"io"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// GainPanel holds each pool's gain over its recorded placement, at one level of noise.
type GainPanel struct {
	Noise   float64
	Matcher []float64
	// Policies have a value for each of Matcher's pools.
	Policies []Series
}

// PoolGains plots each policy's gain in each pool against the matcher's. Above
// the diagonal the policy does better than the matcher, and below zero it does harm.
func PoolGains(w io.Writer, panels []GainPanel) error {
	f := figure{xLabel: "The matcher's gain in a pool", yLabel: "The policy's gain in the same pool"}
	for _, panel := range panels {
		p := f.newPanel(panel.Noise)
		for _, policy := range panel.Policies {
			points, err := policy.points(panel.Matcher)
			if err != nil {
				return err
			}
			colour, shape := f.mark(policy.Name)
			colour.A = 0x80
			p.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Shape: shape, Radius: 1.4}})
		}
	}
	x, y, err := f.spans()
	if err != nil {
		return err
	}
	x, y = x.with(span{}).padded(), y.with(span{}).padded()
	solid := draw.LineStyle{Color: color.Gray{Y: 0x50}, Width: 0.5}
	dashed := solid
	dashed.Dashes = []vg.Length{3, 2}
	for _, p := range f.panels {
		p.Add(
			&plotter.Line{XYs: plotter.XYs{{X: x.low}, {X: x.high}}, LineStyle: solid},
			&plotter.Line{XYs: plotter.XYs{{Y: y.low}, {Y: y.high}}, LineStyle: solid},
			&plotter.Line{XYs: plotter.XYs{{X: x.low, Y: x.low}, {X: x.high, Y: x.high}}, LineStyle: dashed},
		)
	}
	return f.write(w, x, y)
}
