package onnx_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

type values = []*onnx.Value

var (
	few, several, product = onnx.Dim{Name: "few"}, onnx.Dim{Name: "several"}, onnx.Dim{Name: "product"}
	lengths               = map[onnx.Dim]int{few: 2, several: 3, product: 6}
	four                  = onnx.Dim{Size: 4}
)

func unary(f func(*onnx.Value) *onnx.Value) func(values) *onnx.Value {
	return func(x values) *onnx.Value { return f(x[0]) }
}

func binary(f func(a, b *onnx.Value) *onnx.Value) func(values) *onnx.Value {
	return func(x values) *onnx.Value { return f(x[0], x[1]) }
}

func square(x *onnx.Value) *onnx.Value { return onnx.Mul(x, x) }

var operators = []struct {
	name   string
	build  func(values) *onnx.Value
	shapes []onnx.Shape
}{
	{"Add", binary(onnx.Add), []onnx.Shape{{few, {Size: 1}, four}, {several, four}}},
	{"Sub", binary(onnx.Sub), []onnx.Shape{{four}, {few, four}}},
	{"Mul", binary(onnx.Mul), []onnx.Shape{{few, four}, {few, {Size: 1}}}},
	{"Div", binary(onnx.Div), []onnx.Shape{{few, four}, {four}}},
	{"Scale", func(x values) *onnx.Value { return onnx.Scale(x[0], -3) }, []onnx.Shape{{four}}},
	{"Shift", func(x values) *onnx.Value { return square(onnx.Shift(x[0], 2)) }, []onnx.Shape{{four}}},
	{"Sqrt", func(x values) *onnx.Value { return onnx.Sqrt(onnx.Shift(x[0], 2)) }, []onnx.Shape{{few, four}}},
	{"Exp", unary(onnx.Exp), []onnx.Shape{{few, four}}},
	{"Relu", unary(onnx.Relu), []onnx.Shape{{several, four}}},
	{"Softmax", unary(onnx.Softmax), []onnx.Shape{{few, several, four}}},
	{"Sum", func(x values) *onnx.Value { return onnx.Sum(x[0], 0, 2) }, []onnx.Shape{{few, several, four}}},
	{"Mean", func(x values) *onnx.Value { return onnx.Mean(x[0], 1) }, []onnx.Shape{{few, several, four}}},
	{"MatMul", binary(onnx.MatMul), []onnx.Shape{{few, four}, onnx.Fixed(4, 5)}},
	{"MatMul of stacks", binary(onnx.MatMul), []onnx.Shape{{few, several, four}, {few, four, {Size: 5}}}},
	{"MatMulT", binary(onnx.MatMulT), []onnx.Shape{{few, four}, {several, four}}},
	{"MatMulT of stacks", binary(onnx.MatMulT), []onnx.Shape{{few, few, several, four}, {few, few, {Size: 5}, four}}},
	{"Linear", func(x values) *onnx.Value { return onnx.Linear(x[0], x[1], x[2]) }, []onnx.Shape{{few, four}, onnx.Fixed(4, 5), onnx.Fixed(5)}},
	{"LayerNorm", func(x values) *onnx.Value { return onnx.LayerNorm(x[0], x[1], x[2]) }, []onnx.Shape{{several, four}, {four}, {four}}},
	{"Reshape", func(x values) *onnx.Value { return onnx.Reshape(x[0], product, four) }, []onnx.Shape{{few, several, four}}},
	{"SwapAxes", func(x values) *onnx.Value { return onnx.SwapAxes(x[0], 0, 2) }, []onnx.Shape{{few, several, four}}},
	{"Unpack with an unused part", func(x values) *onnx.Value {
		parts := onnx.Unpack(x[0], onnx.Fixed(2, 3), onnx.Fixed(2), onnx.Fixed(3))
		return onnx.Mul(parts[0], parts[2])
	}, []onnx.Shape{onnx.Fixed(11)}},
	{"one value used many times", func(x values) *onnx.Value {
		return onnx.Add(onnx.Linear(x[0], x[0], x[0]), onnx.MatMulT(x[0], square(x[0])))
	}, []onnx.Shape{{four, four}}},
}

func TestGradientsAgreeWithFiniteDifferences(t *testing.T) {
	const step = 0.01
	for _, operator := range operators {
		t.Run(operator.name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			g := onnx.New("test")
			var (
				operands values
				inputs   []onnxrt.Tensor
			)
			for i, shape := range operator.shapes {
				operands = append(operands, g.Input(string(rune('a'+i)), shape...))
				inputs = append(inputs, draw(random, shape))
			}
			// Random weights keep errors in the elements from cancelling.
			y := operator.build(operands)
			inputs = append(inputs, draw(random, y.Shape()))
			loss := onnx.Sum(onnx.Reshape(onnx.Mul(y, g.Input("weights", y.Shape()...)), flat(y.Shape())), 0)
			g.Output("loss", loss)
			outputs := []onnxrt.Tensor{draw(random, loss.Shape())}
			for i, x := range operands {
				g.Output(string(rune('A'+i)), onnx.Gradient(loss, x))
				outputs = append(outputs, draw(random, x.Shape()))
			}
			session := start(t, g)

			for i := range operands {
				for at, x := range inputs[i].Data {
					lossAt := func(x float32) float64 {
						inputs[i].Data[at] = x
						require.NoError(t, session.Run(inputs, outputs))
						return float64(outputs[0].Data[0])
					}
					// The five-point rule.
					slope := (8*(lossAt(x+step)-lossAt(x-step)) - lossAt(x+2*step) + lossAt(x-2*step)) / (12 * step)
					lossAt(x)
					require.InDelta(t, slope, outputs[1+i].Data[at], 2e-3, "operand %d, element %d", i, at)
				}
			}
		})
	}
}

func flat(shape onnx.Shape) onnx.Dim {
	if shape.Size() == 0 {
		return onnx.Dim{Name: "all"}
	}
	return onnx.Dim{Size: shape.Size()}
}

// draw returns numbers of either sign that keep clear of 0, where Relu and Div have no slope.
func draw(random *rand.Rand, shape onnx.Shape) onnxrt.Tensor {
	var tensor onnxrt.Tensor
	size := 1
	for _, dim := range shape {
		tensor.Shape = append(tensor.Shape, int64(dim.Size+lengths[dim]))
		size *= dim.Size + lengths[dim]
	}
	for range size {
		tensor.Data = append(tensor.Data, (0.5+random.Float32())*float32(1-2*random.IntN(2)))
	}
	return tensor
}

func start(t *testing.T, g *onnx.Graph) *onnxrt.Session {
	t.Helper()
	onnxtest.Require(t)
	file, err := g.Marshal()
	require.NoError(t, err)
	session, err := onnxrt.Open(onnxrt.Options{Threads: 1}, file, g.InputNames(), g.OutputNames())
	require.NoError(t, err)
	t.Cleanup(session.Close)
	return session
}
