package onnx

import "slices"

// factor is a matrix, or a stack of them, that a product may read transposed.
// Carrying the flag through the gradient rules spares most transposed copies.
type factor struct {
	*Value
	transposed bool
}

func (f factor) flipped() factor { return factor{f.Value, !f.transposed} }

// sides returns the rows and columns as the product reads them.
func (f factor) sides() (rows, columns Dim) {
	last := len(f.shape) - 1
	if f.transposed {
		return f.shape[last], f.shape[last-1]
	}
	return f.shape[last-1], f.shape[last]
}

// explicit spells the transposition out. ONNX Runtime fuses it into the product where that is quicker.
func (f factor) explicit() *Value {
	if !f.transposed {
		return f.Value
	}
	return SwapAxes(f.Value, len(f.shape)-2, len(f.shape)-1)
}

// MatMul returns the product of two matrices, or of two equal stacks of matrices.
func MatMul(a, b *Value) *Value { return product(factor{a, false}, factor{b, false}, nil) }

// MatMulT is MatMul with b's matrices transposed.
func MatMulT(a, b *Value) *Value { return product(factor{a, false}, factor{b, true}, nil) }

// Linear returns x·weight + bias for a matrix x. The bias broadcasts.
func Linear(x, weight, bias *Value) *Value {
	return product(factor{x, false}, factor{weight, false}, bias)
}

// product returns a·b + offset. Only plain matrices take an offset.
func product(a, b factor, offset *Value) *Value {
	g, stack := a.graph, len(a.shape)-2
	stacked := stack >= 0 && len(b.shape) == len(a.shape) && slices.Equal(a.shape[:stack], b.shape[:stack])
	if !g.require(stacked && (stack == 0 || offset == nil), "product", a.shape, b.shape) {
		return a.Value
	}
	rows, inner := a.sides()
	across, columns := b.sides()
	g.require(inner == across, "product", a.shape, b.shape)
	shape := append(slices.Clone(a.shape[:stack]), rows, columns)

	var y *Value
	if stack > 0 {
		y = apply("MatMul", shape, a.explicit(), b.explicit())
	} else {
		// On the CPU a transposed copy is quicker than transA. But threads share a wide
		// result by columns, and the copy's rounding would then depend on their number.
		if rows.Size >= columns.Size {
			a = factor{a.explicit(), false}
		}
		inputs := []*Value{a.Value, b.Value}
		if offset != nil {
			sum, ok := broadcast(shape, offset.shape)
			g.require(ok && slices.Equal(sum, shape), "bias", shape, offset.shape)
			inputs = append(inputs, offset)
		}
		y = apply("Gemm", shape, inputs...).with(flag("transA", a.transposed), flag("transB", b.transposed))
	}
	return y.derive(func(t *tape, dy *Value) {
		if offset != nil {
			t.add(offset, dy)
		}
		t.addProduct(b, a.flipped(), factor{dy, false})
		t.addProduct(a, factor{dy, false}, b.flipped())
	})
}

// addProduct gives a factor the gradient left·right.
func (t *tape) addProduct(to, left, right factor) {
	if to.transposed {
		left, right = right.flipped(), left.flipped()
	}
	if len(to.shape) == 2 {
		// Gemm adds the earlier gradient as it goes.
		t.gradients[to.Value] = product(left, right, t.gradients[to.Value])
		return
	}
	t.add(to.Value, product(left, right, nil))
}
