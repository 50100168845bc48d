package onnx

import (
	"math"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// The versions written, and the codes of onnx.proto's enumerations.
const (
	irVersion    = 8
	opsetVersion = 17

	floatElements   = 1
	integerElements = 7
	booleanElements = 9

	floatAttribute       = 1
	integerAttribute     = 2
	graphAttribute       = 5
	integerListAttribute = 7
)

// The fields of a GraphProto that declare its inputs and outputs.
const (
	graphInput  = 11
	graphOutput = 12
)

// message is an encoded protocol buffer. The field numbers below are onnx.proto's.
type message []byte

func (m message) integer(field protowire.Number, value int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(value))
}

func (m message) nested(field protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), value)
}

func (m message) text(field protowire.Number, value string) message {
	return m.nested(field, []byte(value))
}

// attribute is an encoded AttributeProto.
type attribute = message

func integer(name string, value int) attribute {
	return message{}.text(1, name).integer(3, value).integer(20, integerAttribute)
}

func flag(name string, set bool) attribute {
	if set {
		return integer(name, 1)
	}
	return integer(name, 0)
}

func integerList(name string, values []int) attribute {
	m := message{}.text(1, name)
	for _, value := range values {
		m = m.integer(8, value)
	}
	return m.integer(20, integerListAttribute)
}

func number(name string, value float32) attribute {
	m := protowire.AppendTag(message{}.text(1, name), 2, protowire.Fixed32Type)
	return message(protowire.AppendFixed32(m, math.Float32bits(value))).integer(20, floatAttribute)
}

func subgraph(name string, graph message) attribute {
	return message{}.text(1, name).nested(6, graph).integer(20, graphAttribute)
}

// Marshal returns the graph as the contents of an .onnx file, without the
// operators that no output needs. The same graph gives the same bytes.
func (g *Graph) Marshal() ([]byte, error) {
	if g.err != nil {
		return nil, g.err
	}
	return g.encodeModel(encodeNodes(g.name, g.neededNodes()).declare(graphInput, g.inputs).declare(graphOutput, g.outputs)), nil
}

// encodeNodes starts a GraphProto with its operators, its name and its constants.
func encodeNodes(name string, nodes []*node) message {
	var graph, constants message
	written := map[*Value]bool{}
	for _, n := range nodes {
		graph = graph.nested(1, n.encode())
		for _, v := range n.inputs {
			if v.constant != nil && !written[v] {
				constants, written[v] = constants.nested(5, v.constant), true
			}
		}
	}
	return append(graph.text(2, name), constants...)
}

// declare adds float32 tensors to a GraphProto's inputs or outputs.
func (m message) declare(field protowire.Number, values []*Value) message {
	for _, v := range values {
		m = m.nested(field, v.encodeType(floatElements))
	}
	return m
}

// encodeModel wraps a GraphProto, and adds g's metadata.
func (g *Graph) encodeModel(graph message) message {
	model := message{}.integer(1, irVersion).text(2, "matchaudit").nested(7, graph).nested(8, message{}.integer(2, opsetVersion))
	for _, entry := range g.metadata {
		model = model.nested(14, message{}.text(1, entry[0]).text(2, entry[1]))
	}
	return model
}

func (g *Graph) neededNodes() []*node {
	needed := map[*node]bool{}
	for _, v := range g.outputs {
		needed[v.from] = true
	}
	for _, n := range slices.Backward(g.nodes) {
		for _, v := range n.inputs {
			needed[v.from] = needed[v.from] || needed[n]
		}
	}
	return slices.DeleteFunc(slices.Clone(g.nodes), func(n *node) bool { return !needed[n] })
}

func (n *node) encode() message {
	var m message
	for _, v := range n.inputs {
		m = m.text(1, v.name)
	}
	for _, v := range n.outputs {
		m = m.text(2, v.name)
	}
	m = m.text(3, n.outputs[0].name).text(4, n.op)
	for _, a := range n.attributes {
		m = m.nested(5, a)
	}
	return m
}

// tensor returns a constant whose elements are raw, in little-endian order.
func (g *Graph) tensor(name string, shape Shape, elements int, raw []byte) *Value {
	var m message
	for _, dim := range shape {
		m = m.integer(1, dim.Size)
	}
	return &Value{graph: g, name: name, shape: shape, constant: m.integer(2, elements).text(8, name).nested(9, raw)}
}

func (v *Value) encodeType(elements int) message {
	return message{}.text(1, v.name).nested(2, v.tensorType(elements))
}

func (v *Value) encodeSequenceType() message {
	return message{}.text(1, v.name).nested(2, message{}.nested(4, message{}.nested(1, v.tensorType(floatElements))))
}

// tensorType returns a TypeProto.
func (v *Value) tensorType(elements int) message {
	var shape message
	for _, dim := range v.shape {
		if dim.Name != "" {
			shape = shape.nested(1, message{}.text(2, dim.Name))
		} else {
			shape = shape.nested(1, message{}.integer(1, dim.Size))
		}
	}
	return message{}.nested(1, message{}.integer(1, elements).nested(2, shape))
}
