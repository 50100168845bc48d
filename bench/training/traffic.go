package main

import (
	"fmt"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/transformer"
)

// stateBytes returns what an epoch of the workload passed into and out of the runtime, less its batches.
func (w workload) stateBytes(epoch timing) int64 {
	// A pool has its capacities, and for each person scores, targets, their mask and a mark of presence.
	perPool := 4 * (w.locations + poolPeople*(3*w.locations+1))
	return epoch.bytes - int64(len(w.examples)*perPool)
}

// traffic compares the loop over blocks with a call for each step, which it measures on one batch.
func (w workload) traffic(dir string, loop, cpu timing) (*peer.Table, error) {
	batchSize := min(transformer.DefaultSettings().BatchSize, len(w.examples))
	batch := workload{locations: w.locations, examples: w.examples[:batchSize], rows: w.rows}
	step, err := batch.time(dir, transformer.Runtime{Device: onnxrt.CPUAsCUDA, Threads: 1})
	if err != nil {
		return nil, err
	}
	stepwise := batch.stateBytes(step) * int64((len(w.examples)+batchSize-1)/batchSize)
	megabytes := func(bytes int64) string { return fmt.Sprintf("%.0f MB", float64(bytes)/1e6) }

	table := peer.NewTable("Bytes into and out of ONNX Runtime in an epoch, the batches aside", "way", "bytes", "fall")
	table.Add("a call for each step", megabytes(stepwise), "")
	table.Add("a loop over blocks, as on a GPU", megabytes(w.stateBytes(loop)), peer.Ratio(float64(stepwise)/float64(w.stateBytes(loop))))
	table.Add("halves, as on a CPU: passed by address, not copied", megabytes(w.stateBytes(cpu)), "")
	return table, nil
}
