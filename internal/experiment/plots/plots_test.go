package plots

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

func picture(t *testing.T, draw func(io.Writer) error) image.Image {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, draw(&file))
	decoded, err := png.Decode(&file)
	require.NoError(t, err)
	return decoded
}

// meanHeight returns how far down the picture the pixels of a colour lie, below the legend.
func meanHeight(t *testing.T, picture image.Image, want color.NRGBA) int {
	t.Helper()
	sum, count := 0, 0
	for y := dotsPerInch / 2; y < picture.Bounds().Dy(); y++ {
		for x := range picture.Bounds().Dx() {
			red, _, blue, _ := picture.At(x, y).RGBA()
			if math.Hypot(float64(red>>8)-float64(want.R), float64(blue>>8)-float64(want.B)) < 20 {
				sum, count = sum+y, count+1
			}
		}
	}
	require.Positive(t, count)
	return sum / count
}

func TestPoolGainsPutsTheBetterPolicyHigher(t *testing.T) {
	// Marks are translucent, so it takes several to reach the full colour.
	panel := GainPanel{Matcher: make([]float64, 6), Policies: []Series{
		{"better", []float64{3, 3, 3, 3, 3, math.NaN()}}, {"worse", []float64{-2, -2, -2, -2, -2, -2}},
	}}
	one := picture(t, func(w io.Writer) error { return PoolGains(w, []GainPanel{panel}) })
	require.Less(t, meanHeight(t, one, colours[0])+100, meanHeight(t, one, colours[1]))

	four := picture(t, func(w io.Writer) error { return PoolGains(w, []GainPanel{panel, panel, panel, panel}) })
	require.InDelta(t, 3*one.Bounds().Dx(), four.Bounds().Dx(), 2)
	require.Greater(t, four.Bounds().Dy(), 3*one.Bounds().Dy()/2)
}

func TestUtilityByBiasWithOneBias(t *testing.T) {
	panel := BiasPanel{Bias: []float64{0.6}, Policies: []Series{{"worse", []float64{0.6}}, {"better", []float64{0.8}}}}
	drawn := picture(t, func(w io.Writer) error { return UtilityByBias(w, []BiasPanel{panel}) })
	require.Greater(t, meanHeight(t, drawn, colours[0]), meanHeight(t, drawn, colours[1])+100)
}

func TestUtilityByBiasSortsTheBiases(t *testing.T) {
	drawn := func(bias, values []float64) image.Image {
		absent := Series{"absent", []float64{math.NaN(), math.NaN(), math.NaN()}}
		return picture(t, func(w io.Writer) error {
			return UtilityByBias(w, []BiasPanel{{Bias: bias, Policies: []Series{{"matcher", values}, absent}}})
		})
	}
	require.Equal(t, drawn([]float64{0, 0.3, 0.6}, []float64{0.7, 0.5, 0.6}), drawn([]float64{0.3, 0, 0.6}, []float64{0.5, 0.7, 0.6}))
}

func TestUnsoundDataIsRefused(t *testing.T) {
	for _, values := range [][]float64{{1, 2}, {math.Inf(1)}, {math.NaN()}} {
		policies := []Series{{"policy", values}}
		require.ErrorIs(t, PoolGains(io.Discard, []GainPanel{{Matcher: []float64{1}, Policies: policies}}), ErrData)
		require.ErrorIs(t, UtilityByBias(io.Discard, []BiasPanel{{Bias: []float64{1}, Policies: policies}}), ErrData)
	}
	require.ErrorIs(t, PoolGains(io.Discard, nil), ErrData)
}
