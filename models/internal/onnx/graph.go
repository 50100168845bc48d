// Package onnx builds ONNX graphs of float32 tensors and differentiates them in
// reverse mode. It emits only standard operators of opset 17 that both the CPU
// and the CUDA provider of ONNX Runtime implement, as a test in package transformer checks.
//
// Building never panics on a wrong shape: the graph keeps its first fault, and
// Marshal returns it.
package onnx

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// ErrShape marks operands whose shapes do not fit their operator.
var ErrShape = errors.New("shapes do not fit")

// Graph is a computation under construction.
type Graph struct {
	name    string
	inputs  []*Value
	outputs []*Value
	// nodes are in the order of their making, so operands come before their uses.
	nodes    []*node
	metadata [][2]string
	// lengths holds the run-time length of each named dimension of the inputs.
	lengths map[string]*Value
	made    int
	err     error
}

// Value is a tensor in a graph.
type Value struct {
	graph *Graph
	name  string
	shape Shape
	// from is nil for inputs and constants.
	from *node
	// constant is the encoded TensorProto, and nil for all but constants.
	constant message
}

type node struct {
	op         string
	inputs     []*Value
	outputs    []*Value
	attributes []attribute
	// backward passes the outputs' gradients on to the inputs. It is nil for
	// operators that are flat wherever they have a slope.
	backward func(*tape)
}

// New returns an empty graph.
func New(name string) *Graph { return &Graph{name: name, lengths: map[string]*Value{}} }

// Shape returns the value's shape, which the caller must not change.
func (v *Value) Shape() Shape { return v.shape }

// Input adds a tensor that each run supplies.
func (g *Graph) Input(name string, shape ...Dim) *Value {
	v := &Value{graph: g, name: name, shape: shape}
	g.inputs = append(g.inputs, v)
	for axis, dim := range shape {
		if dim.Name != "" && g.lengths[dim.Name] == nil {
			g.lengths[dim.Name] = length(v, axis)
		}
	}
	return v
}

// length returns the run-time length of an axis, as an integer.
func length(x *Value, axis int) *Value {
	return apply("Shape", Fixed(1), x).with(integer("start", axis), integer("end", axis+1))
}

// Output makes a value a result of the graph.
func (g *Graph) Output(name string, v *Value) {
	if v.from == nil || slices.Contains(g.outputs, v) {
		v = apply("Identity", v.shape, v) // It has a name that must stay.
	}
	v.name = name
	g.outputs = append(g.outputs, v)
}

// Constant stores a named tensor in the graph.
func (g *Graph) Constant(name string, shape Shape, data []float32) *Value {
	g.require(shape.Size() == len(data), "constant "+name, shape, Fixed(len(data)))
	raw := make([]byte, 0, 4*len(data))
	for _, x := range data {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(x))
	}
	return g.tensor(name, shape, floatElements, raw)
}

// Scalar returns a constant that broadcasts to any shape.
func (g *Graph) Scalar(x float64) *Value {
	return g.Constant(g.fresh("scalar"), nil, []float32{float32(x)})
}

// Annotate adds an entry to the model's metadata.
func (g *Graph) Annotate(key, value string) { g.metadata = append(g.metadata, [2]string{key, value}) }

// InputNames returns the inputs' names in the order that they were added.
func (g *Graph) InputNames() []string { return names(g.inputs) }

// OutputNames returns the outputs' names in the order that they were added.
func (g *Graph) OutputNames() []string { return names(g.outputs) }

func names(values []*Value) []string {
	list := make([]string, len(values))
	for i, v := range values {
		list[i] = v.name
	}
	return list
}

func (g *Graph) integers(values ...int) *Value {
	var raw []byte
	for _, x := range values {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(x))
	}
	return g.tensor(g.fresh("integers"), Fixed(len(values)), integerElements, raw)
}

func (g *Graph) fresh(stem string) string {
	g.made++
	return stem + "_" + strconv.Itoa(g.made)
}

// require records a fault unless ok, which it returns.
func (g *Graph) require(ok bool, what string, shapes ...Shape) bool {
	if !ok && g.err == nil {
		g.err = fmt.Errorf("%w: %s of %v", ErrShape, what, shapes)
	}
	return ok
}

// apply adds an operator and returns its first output.
func apply(op string, shape Shape, inputs ...*Value) *Value {
	g, n := inputs[0].graph, &node{op: op, inputs: inputs}
	g.nodes = append(g.nodes, n)
	return n.output(shape)
}

// output gives the node one more output.
func (n *node) output(shape Shape) *Value {
	g := n.inputs[0].graph
	v := &Value{graph: g, name: g.fresh(n.op), shape: shape, from: n}
	n.outputs = append(n.outputs, v)
	return v
}

// with sets the attributes of the operator that made v.
func (v *Value) with(attributes ...attribute) *Value {
	v.from.attributes = attributes
	return v
}

// derive sets the gradient rule of the operator that made v, its only differentiable output.
func (v *Value) derive(rule func(t *tape, dy *Value)) *Value {
	v.from.backward = func(t *tape) { rule(t, t.of(v)) }
	return v
}
