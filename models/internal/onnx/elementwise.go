package onnx

func pairwise(op string, a, b *Value) *Value {
	shape, ok := broadcast(a.shape, b.shape)
	a.graph.require(ok, op, a.shape, b.shape)
	return apply(op, shape, a, b)
}

// Add returns a + b. Like Sub, Mul and Div, it broadcasts.
func Add(a, b *Value) *Value {
	return pairwise("Add", a, b).derive(func(t *tape, dy *Value) {
		t.add(a, dy)
		t.add(b, dy)
	})
}

// Sub returns a - b.
func Sub(a, b *Value) *Value {
	return pairwise("Sub", a, b).derive(func(t *tape, dy *Value) {
		t.add(a, dy)
		t.add(b, Scale(dy, -1))
	})
}

// Mul returns a * b.
func Mul(a, b *Value) *Value {
	return pairwise("Mul", a, b).derive(func(t *tape, dy *Value) {
		t.add(a, Mul(dy, b))
		t.add(b, Mul(dy, a))
	})
}

// Div returns a / b.
func Div(a, b *Value) *Value {
	y := pairwise("Div", a, b)
	return y.derive(func(t *tape, dy *Value) {
		da := Div(dy, b)
		t.add(a, da)
		t.add(b, Scale(Mul(da, y), -1))
	})
}

// Scale returns x times a constant.
func Scale(x *Value, factor float64) *Value { return Mul(x, x.graph.Scalar(factor)) }

// Shift returns x plus a constant.
func Shift(x *Value, offset float64) *Value { return Add(x, x.graph.Scalar(offset)) }

// Sqrt returns the square root of x.
func Sqrt(x *Value) *Value {
	y := apply("Sqrt", x.shape, x)
	return y.derive(func(t *tape, dy *Value) { t.add(x, Div(dy, Scale(y, 2))) })
}

// Exp returns e to the power of x.
func Exp(x *Value) *Value {
	y := apply("Exp", x.shape, x)
	return y.derive(func(t *tape, dy *Value) { t.add(x, Mul(dy, y)) })
}

// Relu returns max(x, 0).
func Relu(x *Value) *Value {
	y := apply("Relu", x.shape, x)
	return y.derive(func(t *tape, dy *Value) {
		// A ramp this steep is 1 for every positive normal number, and far quicker than Sign.
		active := apply("HardSigmoid", y.shape, y).with(number("alpha", 0x1p126), number("beta", 0))
		t.add(x, Mul(dy, active))
	})
}
