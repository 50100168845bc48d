package onnx

import (
	"cmp"
	"slices"
	"strconv"
)

// Dim is the length of an axis: a fixed Size, or a Name for a length that each run chooses.
type Dim struct {
	Size int
	Name string
}

// Shape lists a tensor's axes. A scalar has none.
type Shape []Dim

var one = Dim{Size: 1}

// Fixed returns a shape with no named dimension.
func Fixed(sizes ...int) Shape {
	shape := make(Shape, len(sizes))
	for axis, size := range sizes {
		shape[axis].Size = size
	}
	return shape
}

// String returns the name or the size.
func (d Dim) String() string { return cmp.Or(d.Name, strconv.Itoa(d.Size)) }

// Size returns the number of elements, or 0 if a dimension is named.
func (s Shape) Size() int {
	size := 1
	for _, dim := range s {
		size *= dim.Size
	}
	return size
}

// padded returns the shape with leading axes of length 1, up to a rank.
func (s Shape) padded(rank int) Shape {
	return append(slices.Repeat(Shape{one}, max(rank-len(s), 0)), s...)
}

// broadcast returns the shape of an element-wise result, by NumPy's rule.
func broadcast(a, b Shape) (shape Shape, ok bool) {
	shape = a.padded(len(b))
	for axis, dim := range b.padded(len(a)) {
		if shape[axis] == one {
			shape[axis] = dim
		} else if dim != one && dim != shape[axis] {
			return shape, false
		}
	}
	return shape, true
}
