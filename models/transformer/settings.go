// Package transformer learns to predict the repair of a pool's scores from the
// scores and capacities alone, after Lee, Corvelo Benz, Thejaswi and
// Gomez-Rodriguez (2024). Training and prediction are standard ONNX graphs,
// which ONNX Runtime runs.
package transformer

import (
	"fmt"

	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

// MaxPeople is the most rows that a pool may have, since attention takes memory
// in proportion to their square.
const MaxPeople = 5000

// Limits on the settings, which keep a slip of the keyboard from exhausting memory.
const (
	maxWidth       = 1024
	maxLayers      = 12
	maxFeedForward = 8192
	maxLocations   = 10_000
)

var (
	// ErrSettings marks settings outside their range.
	ErrSettings = fault.BadInput("invalid transformer settings")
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

// Settings fix the model's shape and how it is trained.
type Settings struct {
	Width  int `json:"width" yaml:"width"`
	Layers int `json:"layers" yaml:"layers"`
	// Heads must divide Width.
	Heads       int     `json:"heads" yaml:"heads"`
	FeedForward int     `json:"feed_forward" yaml:"feed_forward"`
	Dropout     float64 `json:"dropout" yaml:"dropout"`
	// LearningRate is AdamW's in the first epoch.
	LearningRate float64 `json:"learning_rate" yaml:"learning_rate"`
	// RateDecay multiplies the learning rate after each epoch.
	RateDecay   float64 `json:"rate_decay" yaml:"rate_decay"`
	WeightDecay float64 `json:"weight_decay" yaml:"weight_decay"`
	// BatchSize counts pools. Large pools go in smaller batches, to bound memory.
	BatchSize int `json:"batch_size" yaml:"batch_size"`
	// Seed decides the first weights, the shuffles and the dropout.
	Seed uint64 `json:"seed" yaml:"seed"`
}

// DefaultSettings returns the published model with a narrower feed-forward layer
// and no dropout. The authors' own has FeedForward 2048 and Dropout 0.1.
func DefaultSettings() Settings {
	return Settings{
		Width: 128, Layers: 2, Heads: 1, FeedForward: 128,
		LearningRate: 0.001, RateDecay: 0.9, WeightDecay: 0.01, BatchSize: 16, Seed: 1,
	}
}

// Validate returns ErrSettings, naming the first setting that is out of range.
func (s Settings) Validate() error {
	var fault string
	switch {
	case s.Width < 2 || s.Width > maxWidth:
		fault = fmt.Sprintf("width is %d, and must be from 2 to %d", s.Width, maxWidth)
	case s.Layers < 1 || s.Layers > maxLayers:
		fault = fmt.Sprintf("layers is %d, and must be from 1 to %d", s.Layers, maxLayers)
	case s.Heads < 1 || s.Width%s.Heads != 0:
		fault = fmt.Sprintf("heads is %d, and must divide the width of %d", s.Heads, s.Width)
	case s.FeedForward < 1 || s.FeedForward > maxFeedForward:
		fault = fmt.Sprintf("feed_forward is %d, and must be from 1 to %d", s.FeedForward, maxFeedForward)
	case !within(s.Dropout, 0, 1) || s.Dropout == 1:
		fault = fmt.Sprintf("dropout is %v, and must be at least 0 and below 1", s.Dropout)
	case !within(s.LearningRate, 0, 1) || s.LearningRate == 0:
		fault = fmt.Sprintf("learning_rate is %v, and must be above 0 and at most 1", s.LearningRate)
	case !within(s.RateDecay, 0, 1) || s.RateDecay == 0:
		fault = fmt.Sprintf("rate_decay is %v, and must be above 0 and at most 1", s.RateDecay)
	case !within(s.WeightDecay, 0, 1):
		fault = fmt.Sprintf("weight_decay is %v, and must be from 0 to 1", s.WeightDecay)
	case s.BatchSize < 1:
		fault = fmt.Sprintf("batch_size is %d, and must be at least 1", s.BatchSize)
	default:
		return nil
	}
	return fmt.Errorf("%w: %s", ErrSettings, fault)
}

// within is false for NaN.
func within(x, low, high float64) bool { return x >= low && x <= high }

// Runtime says where graphs run. On the CPU it does not affect the results.
type Runtime struct {
	// Library is the path of ONNX Runtime, or "" for the installed one. The
	// variable ONNXRUNTIME_LIB overrides it, and a process keeps the first that it loads.
	Library string
	// Device is "cpu", "cuda" or "auto", which "" also means.
	Device string
	// Threads is the number for one graph, or 0 for one on each core, up to 8.
	Threads int
}
