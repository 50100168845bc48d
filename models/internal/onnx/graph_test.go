package onnx_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

func vector(data ...float32) onnxrt.Tensor {
	return onnxrt.Tensor{Shape: []int64{int64(len(data))}, Data: data}
}

func TestOperatorsComputeKnownValues(t *testing.T) {
	g := onnx.New("test")
	x := onnx.Reshape(g.Input("x", four), onnx.Fixed(2, 2)...)
	pair := func(name string, a, b float32) *onnx.Value { return g.Constant(name, onnx.Fixed(2), []float32{a, b}) }
	cases := []struct {
		y    *onnx.Value
		want []float32
	}{
		{onnx.Linear(x, x, pair("offset", 10, 20)), []float32{17, 30, 25, 42}},
		{onnx.MatMulT(x, x), []float32{5, 11, 11, 25}},
		{onnx.Sub(x, onnx.Mean(x, 0)), []float32{-1, -1, 1, 1}},
		{onnx.LayerNorm(x, pair("gain", 2, 3), pair("bias", 1, 0)), []float32{-1, 3, -1, 3}},
		{onnx.Softmax(onnx.Scale(x, math.Log(3))), []float32{0.25, 0.75, 0.25, 0.75}},
		{onnx.SwapAxes(onnx.Relu(onnx.Shift(x, -1.5)), 0, 1), []float32{0, 1.5, 0.5, 2.5}},
	}
	outputs := make([]onnxrt.Tensor, len(cases))
	for i, c := range cases {
		g.Output(string(rune('A'+i)), onnx.Reshape(c.y, four))
		outputs[i] = vector(0, 0, 0, 0)
	}
	require.NoError(t, start(t, g).Run([]onnxrt.Tensor{vector(1, 2, 3, 4)}, outputs))
	for i, c := range cases {
		require.InDeltaSlice(t, c.want, outputs[i].Data, 1e-4, "case %d", i)
	}
}

func TestAdamWFollowsItsDefinition(t *testing.T) {
	const rate, decay = 0.1, 0.5
	g := onnx.New("test")
	input := func(name string) *onnx.Value { return g.Input(name, onnx.Fixed(1)...) }
	state := onnx.Trainable{Weights: input("w"), Mean: input("m"), Square: input("v")}
	next := onnx.AdamW(state, input("gradient"), g.Scalar(rate), input("step"), decay)
	g.Output("W", next.Weights)
	g.Output("M", next.Mean)
	g.Output("V", next.Square)
	session := start(t, g)

	got := []onnxrt.Tensor{vector(1), vector(0), vector(0)}
	weight, mean, square := 1.0, 0.0, 0.0
	for i, gradient := range []float64{1e-8, 0.3, -2, 0, 0.7} {
		step := float64(i + 1)
		inputs := append(got[:3:3], vector(float32(gradient)), vector(float32(step)))
		got = []onnxrt.Tensor{vector(0), vector(0), vector(0)}
		require.NoError(t, session.Run(inputs, got))

		mean, square = 0.9*mean+0.1*gradient, 0.999*square+0.001*gradient*gradient
		weight -= rate * (decay*weight + mean/(1-math.Pow(0.9, step))/(math.Sqrt(square/(1-math.Pow(0.999, step)))+1e-8))
		require.InDelta(t, weight, got[0].Data[0], 1e-5, "step %v", step)
	}
}

func TestWrongShapesAreErrors(t *testing.T) {
	for name, build := range map[string]func(g *onnx.Graph, matrix, row *onnx.Value) *onnx.Value{
		"Add":       func(_ *onnx.Graph, matrix, row *onnx.Value) *onnx.Value { return onnx.Add(matrix, row) },
		"product":   func(_ *onnx.Graph, matrix, _ *onnx.Value) *onnx.Value { return onnx.MatMul(matrix, matrix) },
		"LayerNorm": func(_ *onnx.Graph, matrix, row *onnx.Value) *onnx.Value { return onnx.LayerNorm(matrix, row, row) },
		"Reshape":   func(_ *onnx.Graph, _, row *onnx.Value) *onnx.Value { return onnx.Reshape(row, four) },
		"SwapAxes":  func(_ *onnx.Graph, _, row *onnx.Value) *onnx.Value { return onnx.SwapAxes(row, 0, 1) },
		"Sum":       func(_ *onnx.Graph, _, row *onnx.Value) *onnx.Value { return onnx.Sum(row, 1) },
		"Unpack":    func(_ *onnx.Graph, _, row *onnx.Value) *onnx.Value { return onnx.Unpack(row, onnx.Fixed(2))[0] },
		"gradient":  func(_ *onnx.Graph, _, row *onnx.Value) *onnx.Value { return onnx.Gradient(row, row) },
		"constant":  func(g *onnx.Graph, _, _ *onnx.Value) *onnx.Value { return g.Constant("c", onnx.Fixed(2), nil) },
	} {
		g := onnx.New("test")
		g.Output("y", build(g, g.Input("matrix", few, four), g.Input("row", onnx.Fixed(3)...)))
		_, err := g.Marshal()
		require.ErrorIs(t, err, onnx.ErrShape)
		require.ErrorContains(t, err, name)
	}
}

func TestUnusedOperatorsAreLeftOut(t *testing.T) {
	g := onnx.New("test")
	x := g.Input("x", four)
	onnx.Softmax(x)
	g.Output("y", onnx.Relu(x))
	file, err := g.Marshal()
	require.NoError(t, err)
	require.Contains(t, string(file), "Relu")
	require.NotContains(t, string(file), "Softmax")
}
