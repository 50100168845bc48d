package onnx

import "slices"

// layerNormEpsilon is added to the variance. It is ONNX's default and PyTorch's.
const layerNormEpsilon = 1e-5

// Sum adds up x along one or more axes, which stay with length 1.
func Sum(x *Value, axes ...int) *Value {
	if !x.graph.require(len(axes) > 0 && slices.Min(axes) >= 0 && slices.Max(axes) < len(x.shape), "Sum", x.shape) {
		return x
	}
	shape := slices.Clone(x.shape)
	for _, axis := range axes {
		shape[axis] = one
	}
	return apply("ReduceSum", shape, x, x.graph.integers(axes...)).derive(func(t *tape, dy *Value) {
		t.add(x, expand(dy, x))
	})
}

// Mean averages x along an axis, which stays with length 1.
func Mean(x *Value, axis int) *Value {
	return Div(Sum(x, axis), apply("Cast", Fixed(1), length(x, axis)).with(integer("to", floatElements)))
}

// Softmax normalises the exponentials of x along its last axis.
func Softmax(x *Value) *Value {
	y := apply("Softmax", x.shape, x)
	return y.derive(func(t *tape, dy *Value) {
		t.add(x, Mul(Sub(dy, Sum(Mul(dy, y), len(x.shape)-1)), y))
	})
}

// LayerNorm standardises each row of a matrix, then scales and shifts it by two vectors.
func LayerNorm(x, gain, bias *Value) *Value {
	fits := len(x.shape) == 2 && slices.Equal(gain.shape, x.shape[1:]) && slices.Equal(bias.shape, gain.shape)
	if !x.graph.require(fits, "LayerNorm", x.shape, gain.shape, bias.shape) {
		return x
	}
	rows, width := x.shape[0], x.shape[1]
	y := apply("LayerNormalization", x.shape, x, gain, bias).with(number("epsilon", layerNormEpsilon))
	mean, inverseDeviation := y.from.output(Shape{rows, one}), y.from.output(Shape{rows, one})
	return y.derive(func(t *tape, dy *Value) {
		centred, scaled := Sub(x, mean), Mul(dy, inverseDeviation)
		alignment := Mul(scaled, centred)
		t.add(gain, alignment)
		t.add(bias, dy)
		// Standardising removes the part of the gradient along the row of ones,
		// and the part along the centred row.
		average := Reshape(Scale(gain, 1/float64(width.Size)), one, width)
		level := MatMulT(scaled, average)
		slope := Mul(MatMulT(alignment, average), Mul(inverseDeviation, inverseDeviation))
		t.add(x, Sub(Sub(Mul(scaled, gain), level), Mul(centred, slope)))
	})
}
