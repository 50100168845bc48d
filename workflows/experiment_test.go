package workflows

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
)

func TestAnExperimentSkipsFinishedCells(t *testing.T) {
	h := newHarness(t)
	fake(h, step.Simulate, func(in step.CellInput) step.SimulateResult {
		return step.SimulateResult{Finished: in.Cell.Noise != 0.5, Snapshot: oneBatch, Attributes: []string{"age"}}
	})
	in := ExperimentInput{Run: someRun, Noise: []float64{0, 0.5, 1}, Epochs: 7, Epsilon: 0.1, Parallel: 1, TrainingTaskQueue: "gpu"}
	result := succeed[ExperimentResult](h, ExperimentName, in)

	assert.Equal(t, "begin simulate simulate split repair learn calibrate judge simulate tabulate finish", h.steps())
	assert.Equal(t, []string{"learn", "judge"}, h.stepsOn("gpu"))
	assert.Equal(t, ExperimentResult{Table: "experiments", ReusedCells: 2}, result)
	assert.Equal(t, &result, input(h, step.Finish).Experiment)
	assert.Equal(t, step.JudgeInput{
		Cell:   in.Cells()[1],
		Chosen: api.Trial{Epsilon: 0.1, Epochs: 7},
		Study: step.Study{
			Work: "work/run-1/cell-1", Snapshot: oneBatch, Threads: 1,
			Settings: TrainSettings{Features: []string{"age"}, Epochs: 7, Epsilon: 0.1, Seed: 1},
		},
	}, input(h, step.Judge))
}

func TestThePublishedSweepHasNineCellsAndANewID(t *testing.T) {
	h := newHarness(t)
	answer(h, step.Simulate, step.SimulateResult{Finished: true})
	assert.Equal(t, 9, succeed[ExperimentResult](h, ExperimentName, ExperimentInput{}).ReusedCells)
	id := input(h, step.Begin).RunID
	require.NotEmpty(t, id)
	assert.Equal(t, id, input(h, step.Tabulate).Run.ID)
}

func TestAFailedCellStartsNoMore(t *testing.T) {
	h := newHarness(t)
	answer(h, step.Simulate, step.SimulateResult{Finished: true})
	h.faults["simulate"] = []error{nil, errRefused}
	assert.Equal(t, RefusedError, failure(h, ExperimentName, ExperimentInput{Run: someRun, Parallel: 1}).Type())
	assert.Equal(t, "begin simulate simulate notify", h.steps())
	assert.Equal(t, Progress{Step: "running the cells", Done: 1, Total: 9}, h.progress())
}
