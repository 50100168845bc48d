package training

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

// roundingGap is the relative difference in an epoch's loss that two devices' rounding may explain.
const roundingGap = 0.01

// Pace is the time and the loss of the default transformer's first epoch on a device.
type Pace struct {
	Device  string
	Seconds float64
	Loss    float64
}

// TimeDevices trains on so many simulated pools, on the CPU and then on the runtime's
// device if that is another. It returns an error if the two losses disagree.
func TimeDevices(ctx context.Context, rt transformer.Runtime, pools int) ([]Pace, error) {
	examples, locations, err := simulatedExamples(pools)
	if err != nil {
		return nil, err
	}
	info, err := onnxrt.Check(rt.Library, rt.Device)
	if err != nil {
		return nil, err
	}
	rt.Device = onnxrt.CPU
	cpu, err := timeEpoch(ctx, rt, locations, examples)
	if err != nil || info.Device == onnxrt.CPU {
		return []Pace{cpu}, err
	}
	rt.Device = info.Device
	other, err := timeEpoch(ctx, rt, locations, examples)
	if err != nil {
		return nil, fmt.Errorf("training fails on %s, so set device to cpu: %w", info.Device, err)
	}
	return []Pace{cpu, other}, other.agreesWith(cpu)
}

func (p Pace) agreesWith(cpu Pace) error {
	if math.Abs(p.Loss-cpu.Loss) <= roundingGap*cpu.Loss {
		return nil
	}
	return fmt.Errorf("the loss is %.2f on %s and %.2f on the CPU, which rounding does not explain; set device to cpu", p.Loss, p.Device, cpu.Loss)
}

func simulatedExamples(pools int) (examples []transformer.Example, locations int, err error) {
	settings := simulate.DefaultSettings()
	settings.Pools = pools
	simulator, err := simulate.New(settings)
	if err != nil {
		return nil, 0, err
	}
	for p, err := range simulator.Pools() {
		if err != nil {
			return nil, 0, err
		}
		repaired, err := solver.Repair(p, 1)
		if err != nil {
			return nil, 0, err
		}
		examples = append(examples, transformer.NewExample(p, repaired.Scores))
		locations = len(p.Locations)
	}
	return examples, locations, nil
}

func timeEpoch(ctx context.Context, rt transformer.Runtime, locations int, examples []transformer.Example) (Pace, error) {
	settings := transformer.DefaultSettings()
	trainer, err := transformer.NewTrainer(rt, locations, settings)
	if err != nil {
		return Pace{}, err
	}
	defer trainer.Close()
	// A device loads its kernels and takes its memory in the first step, which is undone and not timed.
	untrained, err := trainer.Checkpoint()
	if err != nil {
		return Pace{}, err
	}
	if _, err := trainer.Epoch(ctx, examples[:min(settings.BatchSize, len(examples))]); err != nil {
		return Pace{}, err
	}
	if err := trainer.Restore(untrained); err != nil {
		return Pace{}, err
	}
	start := time.Now()
	loss, err := trainer.Epoch(ctx, examples)
	return Pace{Device: trainer.Device(), Seconds: time.Since(start).Seconds(), Loss: loss}, err
}
