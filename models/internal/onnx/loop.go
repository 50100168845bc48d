package onnx

import (
	"slices"
	"strings"
)

// NextPrefix starts the name of an output that a Loop feeds back to the input with the rest of the name.
const NextPrefix = "next_"

// Loop is a model that runs a graph several times in one call.
//
// An input of the body is carried if an output names it after NextPrefix: the call gives its
// first value and gets its last. A shared input is the same in every turn. Each other input is a
// sequence with a tensor for every turn, so that shapes may differ from one turn to the next.
// The other outputs have fixed shapes, and are stacked along a new first axis.
type Loop struct {
	Body   *Graph
	Shared []string
}

// loopParts sorts the body's inputs and outputs, and keeps their order. next is in carried's.
type loopParts struct{ sequences, shared, carried, next, stacked []*Value }

func (l Loop) parts() loopParts {
	var p loopParts
	for _, v := range l.Body.inputs {
		next := slices.Index(l.Body.OutputNames(), NextPrefix+v.name)
		switch {
		case next >= 0:
			p.carried = append(p.carried, v)
			p.next = append(p.next, l.Body.outputs[next])
		case slices.Contains(l.Shared, v.name):
			p.shared = append(p.shared, v)
		default:
			p.sequences = append(p.sequences, v)
		}
	}
	for _, v := range l.Body.outputs {
		if !strings.HasPrefix(v.name, NextPrefix) {
			p.stacked = append(p.stacked, v)
		}
	}
	return p
}

// outside returns the values under the names that they have outside the body, which may not repeat those inside.
func outside(prefix string, values []*Value, leading ...Dim) []*Value {
	renamed := make([]*Value, len(values))
	for i, v := range values {
		renamed[i] = &Value{name: prefix + v.name, shape: slices.Concat(leading, v.shape)}
	}
	return renamed
}

func (p loopParts) inputs() (sequences, tensors []*Value) {
	return outside("each_", p.sequences), slices.Concat(p.shared, outside("first_", p.carried))
}

func (p loopParts) outputs() []*Value {
	return slices.Concat(outside("last_", p.carried), outside("each_", p.stacked, Dim{Name: "turns"}))
}

// InputNames returns the sequences, then the shared inputs, then the carried.
func (l Loop) InputNames() []string {
	sequences, tensors := l.parts().inputs()
	return names(slices.Concat(sequences, tensors))
}

// OutputNames returns the carried values, then the stacked.
func (l Loop) OutputNames() []string { return names(l.parts().outputs()) }

// Marshal returns the contents of an .onnx file.
func (l Loop) Marshal() ([]byte, error) {
	p := l.parts()
	l.Body.require(len(p.sequences) > 0, "Loop without a sequence")
	if l.Body.err != nil {
		return nil, l.Body.err
	}
	sequences, tensors := p.inputs()
	turns, omitted := &Value{name: "turns"}, &Value{}
	count := &node{op: "SequenceLength", inputs: sequences[:1], outputs: []*Value{turns}}
	loop := &node{
		op: "Loop", inputs: slices.Concat([]*Value{turns, omitted}, tensors[len(p.shared):]), outputs: p.outputs(),
		attributes: []attribute{subgraph("body", l.encodeBody(p))},
	}
	graph := encodeNodes(l.Body.name+"_loop", []*node{count, loop})
	for _, v := range sequences {
		graph = graph.nested(graphInput, v.encodeSequenceType())
	}
	return l.Body.encodeModel(graph.declare(graphInput, tensors).declare(graphOutput, p.outputs())), nil
}

func (l Loop) encodeBody(p loopParts) message {
	// ONNX gives a body the turn's number and a condition, which this one hands back as it came.
	turn, proceed := &Value{name: "turn"}, &Value{name: "proceed"}
	sequences, _ := p.inputs()
	var picks []*node
	for i, v := range p.sequences {
		picks = append(picks, &node{op: "SequenceAt", inputs: []*Value{sequences[i], turn}, outputs: []*Value{v}})
	}
	return encodeNodes(l.Body.name, append(picks, l.Body.neededNodes()...)).
		nested(graphInput, turn.encodeType(integerElements)).
		nested(graphInput, proceed.encodeType(booleanElements)).
		declare(graphInput, p.carried).
		nested(graphOutput, proceed.encodeType(booleanElements)).
		declare(graphOutput, slices.Concat(p.next, p.stacked))
}
