package transformer

import (
	"context"
	"math/rand/v2"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

// steps update the weights once for each batch of a block. They read now and fill next's vectors.
type steps struct {
	block block
	rate  float32
	// random gives each step the seed of its dropout.
	random    *rand.Rand
	now, next state
}

// stepper takes training steps in the way that suits the device.
//
// Whatever a call takes or returns crosses a GPU's bus, so there a call loops over a whole block.
// A CPU works on the state where it lies, and is quicker with a thread on each half of a batch.
type stepper struct {
	// file is the graph of one step, which loop repeats.
	file []byte
	loop *onnxrt.Session
	// halves is nil unless the device is the CPU.
	halves  *halves
	dropout dropout
}

func newStepper(rt Runtime, a architecture) (*stepper, error) {
	graph, masks := a.trainingGraph()
	file, err := graph.Marshal()
	if err != nil {
		return nil, err
	}
	s := &stepper{file: file, dropout: dropout{a.Dropout, masks}}
	s.loop, err = open(rt, trainingLoop(graph))
	if err != nil {
		return nil, err
	}
	if s.loop.Device() != onnxrt.CPU {
		return s, nil
	}
	s.halves, err = newHalves(rt, a, s.dropout)
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func trainingLoop(step *onnx.Graph) onnx.Loop {
	return onnx.Loop{Body: step, Shared: []string{rateInput}}
}

// blocks groups an epoch's batches into those that run takes together.
func (s *stepper) blocks(batches [][]*Example) []block {
	if s.halves != nil {
		return cutBlocks(batches, 1, s.dropout)
	}
	return cutBlocks(batches, blockSteps, s.dropout)
}

// run returns each batch's loss before its step.
func (s *stepper) run(ctx context.Context, st steps) ([]float32, error) {
	if s.halves != nil && len(st.block[0]) > 1 {
		return s.halves.run(st)
	}
	return s.runLoop(ctx, st)
}

func (s *stepper) runLoop(ctx context.Context, st steps) ([]float32, error) {
	turns := make([][]onnxrt.Tensor, len(st.block))
	for i, examples := range st.block {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var b batch
		b.fill(examples)
		b.drawMasks(s.dropout, rand.New(rand.NewPCG(st.random.Uint64(), 0)))
		turns[i] = append(append(b.tensors(), b.masks...), vector(float32(st.now.steps+i+1)))
	}
	losses := st.block.newLosses()
	inputs := append([]onnxrt.Tensor{vector(st.rate)}, st.now.vectors(0, len(st.now.weights))...)
	outputs := append(st.next.vectors(0, len(st.next.weights)), losses)
	return losses.Data, s.loop.RunSequences(ctx, byInput(turns), inputs, outputs)
}

func (s *stepper) close() {
	s.loop.Close()
	if s.halves != nil {
		s.halves.close()
	}
}
