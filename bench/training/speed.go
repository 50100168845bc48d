package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/models/transformer"
)

const (
	// trialPools is enough to rank PyTorch's settings.
	trialPools = 96
	// repeats is the number of timed epochs, of which the fastest counts on both sides.
	repeats = 2
	// lossTolerance allows for the two sides' different shuffles.
	lossTolerance = 0.03
)

// timing is the fastest epoch, and the training loss of the last.
type timing struct {
	Seconds float64 `json:"seconds"`
	Loss    float64 `json:"loss"`
}

// tuning is a choice of PyTorch's threads and of OpenBLAS's threads and kernels.
type tuning struct {
	threads, blasThreads int
	kernels              string
}

func (t tuning) run(r request) (timing, error) {
	r.Threads = t.threads
	env := []string{"OMP_NUM_THREADS=" + strconv.Itoa(t.threads), "OPENBLAS_NUM_THREADS=" + strconv.Itoa(t.blasThreads)}
	if t.kernels != "" {
		env = append(env, "OPENBLAS_CORETYPE="+t.kernels)
	}
	return peer.Run[timing](script, r, env...)
}

func (t tuning) String() string {
	return strings.TrimSuffix(fmt.Sprintf("PyTorch, threads: %d, BLAS threads: %d, %s", t.threads, t.blasThreads, t.kernels), ", ")
}

func speed(dir string, pools int) (*peer.Table, error) {
	w, err := simulated(slices.Repeat([]int{100}, pools))
	if err != nil {
		return nil, err
	}
	threads := slices.Compact([]int{1, runtime.GOMAXPROCS(0)})
	ours := make([]timing, len(threads))
	for i, count := range threads {
		ours[i], err = w.time(dir, count)
		if err != nil {
			return nil, err
		}
	}
	r := request{Task: "time", Folder: dir, Settings: transformer.DefaultSettings(), Locations: w.locations, Pools: pools}
	best, err := tune(r)
	if err != nil {
		return nil, err
	}
	theirs, err := best.run(r)
	if err != nil {
		return nil, err
	}

	table := peer.NewTable(fmt.Sprintf("A transformer epoch of %d pools of 100 people", pools), "trainer", "epoch", "loss", "speed-up")
	table.Add(best.String(), peer.Seconds(theirs.Seconds), fmt.Sprintf("%.2f", theirs.Loss), "")
	for i, count := range threads {
		if math.Abs(ours[i].Loss/theirs.Loss-1) > lossTolerance {
			return nil, fmt.Errorf("the losses disagree: %v against PyTorch's %v", ours[i].Loss, theirs.Loss)
		}
		ratio := theirs.Seconds / ours[i].Seconds
		table.Add(fmt.Sprintf("matchaudit, threads: %d", count), peer.Seconds(ours[i].Seconds), fmt.Sprintf("%.2f", ours[i].Loss), peer.Ratio(ratio))
	}
	return table, nil
}

func (w workload) time(dir string, threads int) (timing, error) {
	best := timing{Seconds: math.Inf(1)}
	trainer, err := transformer.NewTrainer(transformer.Runtime{Device: "cpu", Threads: threads}, w.locations, transformer.DefaultSettings())
	if err != nil {
		return best, err
	}
	defer trainer.Close()
	if err := w.share(dir, trainer); err != nil {
		return best, err
	}
	for range repeats {
		seconds, err := peer.Median(1, func() (err error) {
			best.Loss, err = trainer.Epoch(context.Background(), w.examples)
			return err
		})
		if err != nil {
			return best, err
		}
		best.Seconds = min(best.Seconds, seconds)
	}
	return best, nil
}

// tune finds PyTorch's fastest kernels on one thread, and then its fastest threads.
func tune(r request) (tuning, error) {
	r.Pools = min(r.Pools, trialPools)
	best, least := tuning{}, math.Inf(1)
	try := func(t tuning) error {
		trial, err := t.run(r)
		if err == nil && trial.Seconds < least {
			best, least = t, trial.Seconds
		}
		return err
	}
	for _, kernels := range blasKernels() {
		if err := try(tuning{1, 1, kernels}); err != nil {
			return best, err
		}
	}
	cores := runtime.GOMAXPROCS(0)
	for _, t := range []tuning{{cores, 1, best.kernels}, {1, cores, best.kernels}, {cores, cores, best.kernels}} {
		if err := try(t); err != nil {
			return best, err
		}
	}
	return best, nil
}

// blasKernels lists OpenBLAS's own choice and those that the processor can run,
// since OpenBLAS picks slow ones on a processor newer than itself.
func blasKernels() []string {
	kernels := []string{""}
	processor, _ := os.ReadFile("/proc/cpuinfo") // Without it, OpenBLAS's choice stands.
	if strings.Contains(string(processor), " avx2") {
		kernels = append(kernels, "Haswell")
	}
	if strings.Contains(string(processor), " avx512vl") {
		kernels = append(kernels, "SkylakeX")
	}
	return kernels
}
