// Package transformer learns to predict the repair of a pool's scores from the
// scores and capacities alone, after Lee, Corvelo Benz, Thejaswi and
// Gomez-Rodriguez (2024). Training and prediction are standard ONNX graphs,
// which ONNX Runtime runs.
package transformer

import (
	"github.com/matchaudit/matchaudit/internal/api/shape"
	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

// MaxPeople is the most rows that a pool may have, since attention takes memory
// in proportion to their square.
const MaxPeople = 5000

// maxLocations keeps a damaged file from exhausting memory.
const maxLocations = 10_000

var (
	// ErrSettings marks settings outside their range.
	ErrSettings = shape.ErrSettings
	// ErrPool marks a pool or an example that does not fit the model, or the lack of any.
	ErrPool = fault.BadInput("unsuitable data for the transformer")
	// ErrFormat marks a checkpoint or a model that is damaged, foreign or too new.
	ErrFormat = fault.Permanent("unreadable transformer file")
	// ErrMismatch marks a checkpoint from other settings or another number of locations.
	ErrMismatch = fault.Permanent("the checkpoint is from another training run")
	// ErrDiverged means that the arithmetic overflowed. Trying again gives the same.
	ErrDiverged = fault.Permanent("the transformer's numbers are not finite")

	// ErrNoRuntime means that ONNX Runtime is not installed.
	ErrNoRuntime = onnxrt.ErrMissing
	// ErrNoCUDA means that the device "cuda" was asked for and cannot be had.
	ErrNoCUDA = onnxrt.ErrNoCUDA
)

// Settings fix the model's shape (Width, Layers, Heads, FeedForward) and how it is trained (Dropout,
// LearningRate, RateDecay, WeightDecay, BatchSize, Seed). Its Validate method returns ErrSettings.
type Settings = shape.Settings

// DefaultSettings returns the published model with a narrower feed-forward layer
// and no dropout. The authors' own has FeedForward 2048 and Dropout 0.1.
func DefaultSettings() Settings {
	return Settings{
		Width: 128, Layers: 2, Heads: 1, FeedForward: 128,
		LearningRate: 0.001, RateDecay: 0.9, WeightDecay: 0.01, BatchSize: 16, Seed: 1,
	}
}

// Runtime says where graphs run. It affects the results by rounding at most; see Trainer.
type Runtime struct {
	// Library is the path of ONNX Runtime, or "" for the installed one. The
	// variable ONNXRUNTIME_LIB overrides it, and a process keeps the first that it loads.
	Library string
	// Device is "cpu", "cuda" or "auto", which "" also means.
	Device string
	// Threads is the number for one graph, or 0 for one on each core, up to 8.
	Threads int
}
