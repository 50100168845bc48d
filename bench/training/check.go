package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/models/transformer"
)

const (
	checkedSteps = 10

	lossLimit     = 1e-5
	gradientLimit = 1e-3
	// Adam takes full steps along gradients that are mere rounding, so weights agree less closely.
	changeLimit = 2e-2
)

// agreement is the peer's reply to a check. The two errors are relative, in the
// Euclidean norm, and are those of the worst tensor.
type agreement struct {
	Losses        []float64 `json:"losses"`
	GradientError float64   `json:"gradient_error"`
	ChangeError   float64   `json:"change_error"`
}

func check(dir string) (*peer.Table, error) {
	// One batch of unequal pools, so that an epoch is a step and padding matters.
	w, err := simulated([]int{100, 100, 100, 100, 100, 100, 100, 100, 63, 63, 63, 63, 20, 20, 20, 20})
	if err != nil {
		return nil, err
	}
	wide := transformer.DefaultSettings()
	wide.Heads, wide.FeedForward = 4, 2048
	table := peer.NewTable("Largest relative differences from PyTorch, from the same weights",
		"model", "loss", "gradient", "change of weights in ten steps", "ONNX checker")
	for _, settings := range []transformer.Settings{transformer.DefaultSettings(), wide} {
		row, err := w.compare(dir, settings)
		if err != nil {
			return nil, err
		}
		table.Add(row...)
	}
	return table, nil
}

func (w workload) compare(dir string, settings transformer.Settings) ([]string, error) {
	losses, err := w.steps(dir, settings)
	if err != nil {
		return nil, err
	}
	r := request{Task: "check", Folder: dir, Settings: settings, Locations: w.locations, Pools: len(w.examples), Threads: 1}
	theirs, err := peer.Run[agreement](script, r, peer.OneThread...)
	if err != nil {
		return nil, err
	}
	lossError := 0.0
	for step, loss := range losses {
		lossError = max(lossError, loss/theirs.Losses[step]-1, 1-loss/theirs.Losses[step])
	}
	row := []string{fmt.Sprintf("heads %d, feed-forward %d", settings.Heads, settings.FeedForward)}
	for _, difference := range []float64{lossError, theirs.GradientError, theirs.ChangeError} {
		row = append(row, fmt.Sprintf("%.1e", difference))
	}
	if lossError < lossLimit && theirs.GradientError < gradientLimit && theirs.ChangeError < changeLimit {
		return append(row, "both graphs pass"), nil
	}
	return nil, fmt.Errorf("loss, gradient or weights differ from PyTorch's: %q", row)
}

// steps trains, saves what the peer compares, and returns the loss of each checked step.
func (w workload) steps(dir string, settings transformer.Settings) ([]float64, error) {
	trainer, err := transformer.NewTrainer(transformer.Runtime{Device: "cpu", Threads: 1}, w.locations, settings)
	if err != nil {
		return nil, err
	}
	defer trainer.Close()
	if err := errors.Join(w.share(dir, trainer), os.WriteFile(filepath.Join(dir, "step.onnx"), trainer.TrainingGraph(), 0o600)); err != nil {
		return nil, err
	}
	losses := make([]float64, checkedSteps)
	for step := range losses {
		losses[step], err = trainer.Epoch(context.Background(), w.examples)
		if err != nil {
			return nil, err
		}
		name := fmt.Sprint(step + 1)
		if err := errors.Join(save(dir, name+".onnx", trainer.InferenceModel), save(dir, name+".checkpoint", trainer.Checkpoint)); err != nil {
			return nil, err
		}
	}
	return losses, nil
}
