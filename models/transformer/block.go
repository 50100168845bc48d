package transformer

import "github.com/matchaudit/matchaudit/internal/onnxrt"

const (
	// blockSteps is the most batches in a block. More would take memory, and spare little.
	blockSteps = 64
	// blockBytes is the size of the inputs past which a block takes no more batches.
	blockBytes = 128 << 20
)

// block is the batches that one call of the runtime works through. Each keeps its own padding.
type block [][]*Example

// cutBlocks keeps the batches' order.
func cutBlocks(batches [][]*Example, mostSteps int, d dropout) []block {
	var blocks []block
	for len(batches) > 0 {
		n, bytes := 1, inputBytes(batches[0], d)
		for ; n < min(mostSteps, len(batches)); n++ {
			bytes += inputBytes(batches[n], d)
			if bytes > blockBytes {
				break
			}
		}
		blocks = append(blocks, batches[:n])
		batches = batches[n:]
	}
	return blocks
}

// inputBytes returns the size of a batch's tensors and dropout masks.
func inputBytes(examples []*Example, d dropout) int {
	last := examples[len(examples)-1]
	elements := len(examples) * (3*len(last.scores) + len(last.capacity) + last.people)
	for _, shape := range d.masks {
		mask := 1
		for _, size := range sizesOf(shape, len(examples), last.people) {
			mask *= size
		}
		elements += mask
	}
	return 4 * elements
}

// newLosses returns the tensor in which a loop stacks the batches' losses.
func (b block) newLosses() onnxrt.Tensor {
	var losses onnxrt.Tensor
	reset(&losses, len(b), 1)
	return losses
}

// byInput turns the inputs of each turn of a loop into a sequence for each input.
func byInput(turns [][]onnxrt.Tensor) []onnxrt.Sequence {
	sequences := make([]onnxrt.Sequence, len(turns[0]))
	for _, inputs := range turns {
		for i, tensor := range inputs {
			sequences[i] = append(sequences[i], tensor)
		}
	}
	return sequences
}
