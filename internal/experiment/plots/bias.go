package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// BiasPanel holds the policies' utilities at one level of noise.
type BiasPanel struct {
	Noise float64
	// Bias may be in any order.
	Bias []float64
	// Policies have a value for each bias.
	Policies []Series
}

// UtilityByBias plots each policy's utility against the classifier's bias.
func UtilityByBias(w io.Writer, panels []BiasPanel) error {
	f := figure{xLabel: "Bias of the classifier", yLabel: "Utility (share employed)"}
	for _, panel := range panels {
		p := f.newPanel(panel.Noise)
		var ticks plot.ConstantTicks
		for _, bias := range panel.Bias {
			ticks = append(ticks, plot.Tick{Value: bias, Label: fmt.Sprintf("%.3g", bias)})
		}
		p.X.Tick.Marker = ticks
		p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{Y: 0xe0}, Width: 0.5}})
		for _, policy := range panel.Policies {
			points, err := policy.points(panel.Bias)
			if err != nil {
				return err
			}
			slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
			colour, shape := f.mark(policy.Name)
			p.Add(
				&plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1}},
				&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Shape: shape, Radius: 2.5}},
			)
		}
	}
	x, y, err := f.spans()
	if err != nil {
		return err
	}
	return f.write(w, x.padded(), y.padded())
}
