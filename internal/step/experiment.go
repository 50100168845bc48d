package step

import "github.com/matchaudit/matchaudit/internal/api"

// CellInput starts one cell. Its Run's ID names a work folder inside the experiment's.
type CellInput struct {
	Run               api.Run  `json:"run"`
	Cell              api.Cell `json:"cell"`
	TrainingTaskQueue string   `json:"training_task_queue,omitempty"`
}

// SimulateResult holds the cell's history, unless the cell is already finished.
type SimulateResult struct {
	Finished   bool     `json:"finished,omitempty"`
	Snapshot   Snapshot `json:"snapshot,omitzero"`
	Attributes []string `json:"attributes,omitempty"`
}

// JudgeInput asks for every policy to be judged on a cell's test pools.
type JudgeInput struct {
	Cell   api.Cell  `json:"cell"`
	Study  Study     `json:"study"`
	Chosen api.Trial `json:"chosen"`
}
