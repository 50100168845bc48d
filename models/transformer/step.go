package transformer

import (
	"cmp"
	"math/rand/v2"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/internal/onnx"
)

// step is one update of the weights. It reads now and fills next's vectors.
type step struct {
	examples []*Example
	rate     float32
	// seed decides the dropout.
	seed      uint64
	now, next state
}

// optimiser returns AdamW's inputs and outputs for a stretch of the weights.
func (s step) optimiser(from, to int) (inputs, outputs []onnxrt.Tensor) {
	part := func(values []float32) onnxrt.Tensor { return vector(values[from:to]...) }
	return []onnxrt.Tensor{part(s.now.mean), part(s.now.square), vector(s.rate), vector(float32(s.next.steps))},
		[]onnxrt.Tensor{part(s.next.weights), part(s.next.mean), part(s.next.square)}
}

// stepper takes training steps.
//
// The graph's operators are too brief to share well among a CPU's threads, so
// there it gives each half of a batch to a thread of its own. One thread does
// the same halves in turn, and so gets the same bits.
type stepper struct {
	// file is the training graph, which whole runs.
	file  []byte
	whole *onnxrt.Session
	// gradient and update run that graph in two stages. They are nil on CUDA.
	gradient, update *onnxrt.Session
	parallel         bool

	dropout   float64
	masks     []onnx.Shape
	batches   [2]batch
	gradients [2][]float32
}

func newStepper(rt Runtime, a architecture) (*stepper, error) {
	graph, masks := a.trainingGraph()
	file, err := graph.Marshal()
	if err != nil {
		return nil, err
	}
	threads := onnxrt.Options(rt).ThreadCount()
	s := &stepper{file: file, parallel: threads > 1, dropout: a.Dropout, masks: masks}
	s.whole, err = open(rt, graph)
	if err != nil {
		return nil, err
	}
	rt.Device = s.whole.Device()
	if rt.Device != onnxrt.CPU {
		return s, nil
	}
	s.gradients = [2][]float32{make([]float32, a.size()), make([]float32, a.size())}
	// A session counts one calling thread, and these have two.
	rt.Threads = max(threads-1, 1)
	s.gradient, err = open(rt, a.gradientGraph())
	if err == nil {
		rt.Threads = 1
		s.update, err = open(rt, a.updateGraph())
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// run returns the batch's loss before the step.
func (s *stepper) run(st step) (float32, error) {
	if s.gradient == nil || len(st.examples) == 1 {
		return s.runWhole(st)
	}
	return s.runHalves(st)
}

func (s *stepper) runWhole(st step) (float32, error) {
	inputs, outputs := st.optimiser(0, len(st.now.weights))
	loss := vector(0)
	err := s.whole.Run(s.load(0, st.examples, st.seed).inputs(st.now.weights, inputs...), append([]onnxrt.Tensor{loss}, outputs...))
	return loss.Data[0], err
}

func (s *stepper) runHalves(st step) (float32, error) {
	losses := [2]onnxrt.Tensor{vector(0), vector(0)}
	err := s.eachHalf(len(st.examples), func(half, from, to int) error {
		share := vector(float32(to-from) / float32(len(st.examples)))
		inputs := s.load(half, st.examples[from:to], st.seed).inputs(st.now.weights, share)
		return s.gradient.Run(inputs, []onnxrt.Tensor{losses[half], vector(s.gradients[half]...)})
	})
	if err != nil {
		return 0, err
	}
	return losses[0].Data[0] + losses[1].Data[0], s.eachHalf(len(st.now.weights), func(_, from, to int) error {
		inputs, outputs := st.optimiser(from, to)
		stretch := []onnxrt.Tensor{vector(st.now.weights[from:to]...), vector(s.gradients[0][from:to]...), vector(s.gradients[1][from:to]...)}
		return s.update.Run(append(stretch, inputs...), outputs)
	})
}

// load fills one of the two batches.
func (s *stepper) load(half int, examples []*Example, seed uint64) *batch {
	b := &s.batches[half]
	b.fill(examples)
	b.drawMasks(s.masks, s.dropout, rand.New(rand.NewPCG(seed, uint64(half))))
	return b
}

// eachHalf does work on both halves of so many items.
func (s *stepper) eachHalf(items int, work func(half, from, to int) error) error {
	done := make(chan error, 1)
	first := func() { done <- work(0, 0, items/2) }
	if s.parallel {
		go first()
	} else {
		first()
	}
	err := work(1, items/2, items)
	return cmp.Or(<-done, err)
}

func (s *stepper) close() {
	for _, session := range []*onnxrt.Session{s.whole, s.gradient, s.update} {
		if session != nil {
			session.Close()
		}
	}
}
