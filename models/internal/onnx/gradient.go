package onnx

import "slices"

// tape holds the gradients found so far on the way back from a loss.
type tape struct{ gradients map[*Value]*Value }

// Gradient adds operators that compute the derivative of loss, which must have
// one element, with respect to x. Rules emit a gradient for every operand, and
// Marshal drops those that nothing uses.
func Gradient(loss, x *Value) *Value {
	g := loss.graph
	g.require(loss.shape.Size() == 1, "gradient", loss.shape)
	t := &tape{gradients: map[*Value]*Value{loss: g.Constant(g.fresh("one"), loss.shape, []float32{1})}}
	for _, n := range slices.Backward(g.nodes) {
		reached := slices.ContainsFunc(n.outputs, func(v *Value) bool { return t.gradients[v] != nil })
		if reached && n.backward != nil {
			n.backward(t)
		}
	}
	return t.of(x)
}

// of returns v's gradient, which is zero if the loss does not depend on v.
func (t *tape) of(v *Value) *Value {
	if gradient := t.gradients[v]; gradient != nil {
		return gradient
	}
	return expand(v.graph.Scalar(0), v)
}

// add gives v the gradient from one of its uses, summed over the axes on which
// that use broadcast it.
func (t *tape) add(v, gradient *Value) {
	var axes []int
	for axis, dim := range v.shape.padded(len(gradient.shape)) {
		if axis < len(gradient.shape) && dim != gradient.shape[axis] {
			axes = append(axes, axis)
		}
	}
	if axes != nil {
		gradient = Sum(gradient, axes...)
	}
	gradient = Reshape(gradient, v.shape...)
	if earlier := t.gradients[v]; earlier != nil {
		gradient = Add(gradient, earlier)
	}
	t.gradients[v] = gradient
}

// expand broadcasts x to the shape of like.
func expand(x, like *Value) *Value {
	return apply("Expand", like.shape, x, apply("Shape", Fixed(len(like.shape)), like))
}
