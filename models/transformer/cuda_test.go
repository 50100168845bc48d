package transformer

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

// element is a code of TensorProto.DataType.
type element uint64

const (
	float32Element element = 1
	int64Element   element = 7
)

// kernel is the opsets at which an operator runs on the device, and the types that its data may have.
type kernel struct {
	first, last uint64
	elements    []element
}

// latest is the newest opset that the list below covers.
const latest = 21

var (
	floats           = []element{float32Element}
	floatsOrIntegers = []element{float32Element, int64Element}
)

// cudaKernels holds facts from Microsoft's list of the operators that CUDAExecutionProvider implements:
// docs/OperatorKernels.md in github.com/microsoft/onnxruntime, at commit 008eeb96a1e2. Of each operator
// it keeps the kernel that covers opset 17, and of that kernel's types float32 and int64.
var cudaKernels = map[string]kernel{
	"Add":                {14, latest, floatsOrIntegers},
	"Cast":               {13, 18, floatsOrIntegers},
	"Concat":             {13, latest, floatsOrIntegers},
	"Div":                {14, latest, floatsOrIntegers},
	"Exp":                {13, latest, floats},
	"Expand":             {13, latest, floatsOrIntegers},
	"Gemm":               {13, latest, floats},
	"HardSigmoid":        {6, latest, floats},
	"Identity":           {14, 18, floatsOrIntegers},
	"LayerNormalization": {17, latest, floats},
	"Loop":               {13, 18, floatsOrIntegers},
	"MatMul":             {13, latest, floats},
	"Mul":                {14, latest, floatsOrIntegers},
	"ReduceSum":          {13, latest, floatsOrIntegers},
	"Relu":               {14, latest, floats},
	"Reshape":            {14, 18, floatsOrIntegers},
	"SequenceAt":         {11, latest, floatsOrIntegers},
	"SequenceLength":     {11, latest, floatsOrIntegers},
	"Shape":              {15, 18, floatsOrIntegers},
	"Softmax":            {13, latest, floats},
	"Split":              {13, 17, floatsOrIntegers},
	"Sqrt":               {13, latest, floats},
	"Sub":                {14, latest, floatsOrIntegers},
	"Transpose":          {13, latest, floatsOrIntegers},
}

// proto is a message of onnx.proto. The test reads the files, and takes nothing on the builder's word.
type proto []byte

// all returns each value of a field, without its tag or its length.
func (p proto) all(field protowire.Number) []proto {
	var values []proto
	for len(p) > 0 {
		number, kind, tag := protowire.ConsumeTag(p)
		end := tag + protowire.ConsumeFieldValue(number, kind, p[tag:])
		value := p[tag:end]
		if kind == protowire.BytesType {
			value, _ = protowire.ConsumeBytes(value)
		}
		if number == field {
			values = append(values, value)
		}
		p = p[end:]
	}
	return values
}

// at follows a path of fields, and returns nil if one is absent.
func (p proto) at(path ...protowire.Number) proto {
	for _, field := range path {
		p = append(p.all(field), nil)[0]
	}
	return p
}

func (p proto) integer() uint64 {
	value, _ := protowire.ConsumeVarint(p)
	return value
}

// use is an operator on one type of data.
type use struct {
	operator string
	element  element
}

// usesIn returns those of a GraphProto and its subgraphs. elements has the types of the outer graph's values.
func usesIn(graph proto, elements map[string]element) []use {
	for _, input := range graph.all(11) {
		kind := input.at(2)
		if inSequence := kind.at(4, 1); inSequence != nil {
			kind = inSequence
		}
		elements[string(input.at(1))] = element(kind.at(1, 1).integer())
	}
	for _, constant := range graph.all(5) {
		elements[string(constant.at(8))] = element(constant.at(2).integer())
	}
	var uses []use
	for _, node := range graph.all(1) {
		operator, inputs := string(node.at(7))+string(node.at(4)), node.all(1)
		result := elements[string(inputs[0])]
		if operator == "Loop" {
			// Its data are its body's outputs, of which the first is the condition.
			outputs := node.at(5, 6).all(12)
			result = element(outputs[1].at(2, 1, 1).integer())
		}
		uses = append(uses, use{operator, result})
		switch operator {
		case "Shape", "SequenceLength":
			result = int64Element
		case "Cast":
			result = element(node.at(5, 3).integer())
			uses = append(uses, use{operator, result})
		}
		for _, output := range node.all(2) {
			elements[string(output)] = result
		}
		for _, attribute := range node.all(5) {
			uses = append(uses, usesIn(attribute.at(6), maps.Clone(elements))...)
		}
	}
	return uses
}

// offDevice returns what a model needs and the table lacks.
func offDevice(model proto, kernels map[string]kernel) []string {
	opset := model.at(8, 2).integer()
	missing := map[string]bool{}
	for _, u := range usesIn(model.at(7), map[string]element{}) {
		k := kernels[u.operator]
		if opset < k.first || opset > k.last || !slices.Contains(k.elements, u.element) {
			missing[fmt.Sprintf("%s of type %d", u.operator, u.element)] = true
		}
	}
	return slices.Sorted(maps.Keys(missing))
}

func fileOf(t *testing.T, g runnable) proto {
	t.Helper()
	file, err := g.Marshal()
	require.NoError(t, err)
	return file
}

func TestCUDAHasAKernelForEveryOperator(t *testing.T) {
	for name, settings := range variants() {
		a := architecture{settings, testLocations}
		step, _ := a.trainingGraph()
		for _, g := range []runnable{step, trainingLoop(step), a.lossLoop(), a.inferenceGraph(a.initialWeights())} {
			require.Empty(t, offDevice(fileOf(t, g), cudaKernels), name)
		}
	}
	require.Empty(t, offDevice(fixture(t, "v1.onnx"), cudaKernels))
}

func TestTheKernelCheckSeesInsideALoop(t *testing.T) {
	step, _ := architecture{small(), testLocations}.trainingGraph()
	fewer := maps.Clone(cudaKernels)
	delete(fewer, "Softmax")
	fewer["Concat"] = kernel{13, latest, floats}
	fewer["Gemm"] = kernel{7, 12, floats}
	require.Equal(t, []string{"Concat of type 7", "Gemm of type 1", "Softmax of type 1"}, offDevice(fileOf(t, onnx.Loop{Body: step}), fewer))
}
