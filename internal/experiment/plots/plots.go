// Package plots draws the experiment's results as PNG images.
package plots

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	panelWidth, panelHeight = 3.4 * vg.Inch, 3 * vg.Inch
	panelsAcross            = 3
	legendHeight            = 0.25 * vg.Inch
	gap                     = 0.15 * vg.Inch
	dotsPerInch             = 120
)

// ErrData marks data that cannot be drawn.
var ErrData = errors.New("nothing sound to draw")

// Series is one policy's values. A NaN is left out.
type Series struct {
	Name   string
	Values []float64
}

// points pairs the series with its places on the horizontal axis.
func (s Series) points(xs []float64) (plotter.XYs, error) {
	if len(s.Values) != len(xs) {
		return nil, fmt.Errorf("%w: %s has %d values, not %d", ErrData, s.Name, len(s.Values), len(xs))
	}
	var points plotter.XYs
	for i, y := range s.Values {
		if math.IsInf(xs[i], 0) || math.IsInf(y, 0) {
			return nil, fmt.Errorf("%w: %s has an infinite value", ErrData, s.Name)
		}
		if !math.IsNaN(xs[i]) && !math.IsNaN(y) {
			points = append(points, plotter.XY{X: xs[i], Y: y})
		}
	}
	return points, nil
}

// The colours are Okabe and Ito's, which stay apart under colour blindness.
var (
	colours = []color.NRGBA{
		{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
		{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
	}
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// figure is a grid of panels on the same axes, under one legend.
type figure struct {
	xLabel, yLabel string
	panels         []*plot.Plot
	// policies are in the order first seen, which fixes their marks.
	policies []string
}

func (f *figure) newPanel(noise float64) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = fmt.Sprintf("Noise %g", noise), f.xLabel, f.yLabel
	p.Title.TextStyle.Font = sans(11)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(9), sans(8)
	}
	f.panels = append(f.panels, p)
	return p
}

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

// mark returns the policy's colour and shape, the same in every panel.
func (f *figure) mark(policy string) (color.NRGBA, draw.GlyphDrawer) {
	if !slices.Contains(f.policies, policy) {
		f.policies = append(f.policies, policy)
	}
	i := slices.Index(f.policies, policy)
	return colours[i%len(colours)], shapes[i%len(shapes)]
}

// span is the range of an axis.
type span struct{ low, high float64 }

// spans returns ranges that hold all panels' data.
func (f *figure) spans() (x, y span, err error) {
	x = span{math.Inf(1), math.Inf(-1)}
	y = x
	for _, p := range f.panels {
		x, y = x.with(span{p.X.Min, p.X.Max}), y.with(span{p.Y.Min, p.Y.Max})
	}
	if x.low > x.high {
		return x, y, fmt.Errorf("%w: there are no values", ErrData)
	}
	return x, y, nil
}

func (s span) with(other span) span { return span{min(s.low, other.low), max(s.high, other.high)} }

// padded leaves a margin, and gives a single value some room.
func (s span) padded() span {
	margin := max(0.04*(s.high-s.low), 0.005)
	return span{s.low - margin, s.high + margin}
}

func (f *figure) write(w io.Writer, x, y span) error {
	columns := min(len(f.panels), panelsAcross)
	rows := (len(f.panels) + columns - 1) / columns
	// A narrow figure gives its legend more lines.
	entriesAcross := 2 * columns
	legend := gap + legendHeight*vg.Length((len(f.policies)+entriesAcross-1)/entriesAcross)
	image := vgimg.NewWith(vgimg.UseWH(vg.Length(columns)*panelWidth, vg.Length(rows)*panelHeight+legend), vgimg.UseDPI(dotsPerInch))
	canvas := draw.New(image)

	text := f.panels[0].Title.TextStyle
	text.Font, text.XAlign, text.YAlign = sans(10), draw.XLeft, draw.YCenter
	for i, policy := range f.policies {
		at := vg.Point{
			X: 2*gap + vg.Length(i%entriesAcross)*(canvas.Max.X-2*gap)/vg.Length(entriesAcross),
			Y: canvas.Max.Y - legendHeight*vg.Length(1+i/entriesAcross),
		}
		colour, shape := f.mark(policy)
		canvas.DrawGlyph(draw.GlyphStyle{Color: colour, Shape: shape, Radius: 3.5}, at)
		canvas.FillText(text, at.Add(vg.Point{X: 8}), policy)
	}

	tiles := draw.Tiles{Rows: rows, Cols: columns, PadTop: legend + gap, PadBottom: gap, PadLeft: gap, PadRight: gap, PadX: gap, PadY: gap}
	for i, p := range f.panels {
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = x.low, x.high, y.low, y.high
		p.Draw(tiles.At(canvas, i%columns, i/columns))
	}
	_, err := vgimg.PngCanvas{Canvas: image}.WriteTo(w)
	return err
}
