package onnx

import "slices"

// Reshape returns x's elements under another shape. At most one named dimension
// may be absent from the graph's inputs; its length is whatever remains.
func Reshape(x *Value, shape ...Dim) *Value {
	if slices.Equal(x.shape, shape) {
		return x
	}
	g := x.graph
	g.require(x.shape.Size() == Shape(shape).Size(), "Reshape", x.shape, shape)
	return apply("Reshape", shape, x, g.lengthsOf(shape)).derive(func(t *tape, dy *Value) {
		t.add(x, Reshape(dy, x.shape...))
	})
}

// lengthsOf returns a shape as the tensor of integers that Reshape takes.
func (g *Graph) lengthsOf(shape Shape) *Value {
	const remainder = -1
	sizes, named := make([]int, len(shape)), 0
	for axis, dim := range shape {
		sizes[axis] = dim.Size
		if dim.Name != "" {
			sizes[axis] = remainder
			named++
		}
	}
	if named <= 1 {
		return g.integers(sizes...)
	}
	parts := make([]*Value, len(shape))
	for axis, dim := range shape {
		parts[axis] = g.lengths[dim.Name]
		if parts[axis] == nil {
			parts[axis] = g.integers(sizes[axis])
		}
	}
	return apply("Concat", Fixed(len(shape)), parts...).with(integer("axis", 0))
}

// SwapAxes exchanges two axes of x.
func SwapAxes(x *Value, i, j int) *Value {
	if !x.graph.require(min(i, j) >= 0 && max(i, j) < len(x.shape), "SwapAxes", x.shape) {
		return x
	}
	shape, order := slices.Clone(x.shape), make([]int, len(x.shape))
	for axis := range order {
		order[axis] = axis
	}
	shape[i], shape[j], order[i], order[j] = shape[j], shape[i], j, i
	return apply("Transpose", shape, x).with(integerList("perm", order)).derive(func(t *tape, dy *Value) {
		t.add(x, SwapAxes(dy, i, j))
	})
}

// Unpack cuts a vector into consecutive tensors of fixed shapes, which must use all of it.
func Unpack(vector *Value, shapes ...Shape) []*Value {
	g := vector.graph
	sizes, total := make([]int, len(shapes)), 0
	for i, shape := range shapes {
		sizes[i] = shape.Size()
		total += sizes[i]
	}
	g.require(slices.Equal(vector.shape, Fixed(total)), "Unpack", vector.shape, Fixed(total))
	split := &node{op: "Split", inputs: []*Value{vector, g.integers(sizes...)}}
	g.nodes = append(g.nodes, split)
	split.backward = func(t *tape) {
		gradients := make([]*Value, len(split.outputs))
		for i, piece := range split.outputs {
			gradients[i] = t.of(piece)
		}
		t.add(vector, apply("Concat", vector.shape, gradients...).with(integer("axis", 0)))
	}
	parts := make([]*Value, len(shapes))
	for i, shape := range shapes {
		parts[i] = Reshape(split.output(Fixed(sizes[i])), shape...)
	}
	return parts
}
