package main

import (
	"context"
	"fmt"

	"github.com/matchaudit/matchaudit/bench/internal/history"
	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

const epochs = 10

func race(ctx context.Context, count int) (*peer.Table, error) {
	pools, err := history.Published(count + count/8)
	if err != nil {
		return nil, err
	}
	ours, err := peer.Median(1, func() error {
		_, err := calibrated.Train(ctx, pool.Of(pools[:count]...), pool.Of(pools[count:]...), calibrated.Options{Features: history.Features})
		return err
	})
	if err != nil {
		return nil, err
	}
	theirs, err := timeEpochs(ctx, pools[:count])
	if err != nil {
		return nil, err
	}
	table := peer.NewTable("Training the calibrated policy", "pools", "calibrated", fmt.Sprintf("%d transformer epochs", epochs), "ratio")
	table.Add(fmt.Sprint(count), peer.Seconds(ours), peer.Seconds(theirs), peer.Ratio(theirs/ours))
	return table, nil
}

// timeEpochs times the epochs alone, on every core, without the repairs or the start of the runtime.
func timeEpochs(ctx context.Context, pools []*pool.Pool) (float64, error) {
	const margin = 0.1
	examples := make([]transformer.Example, len(pools))
	for i, p := range pools {
		repaired, err := solver.Repair(p, margin)
		if err != nil {
			return 0, err
		}
		examples[i] = transformer.NewExample(p, repaired.Scores)
	}
	trainer, err := transformer.NewTrainer(transformer.Runtime{Device: "cpu"}, len(pools[0].Locations), transformer.DefaultSettings())
	if err != nil {
		return 0, err
	}
	defer trainer.Close()
	return peer.Median(1, func() error {
		for range epochs {
			if _, err := trainer.Epoch(ctx, examples); err != nil {
				return err
			}
		}
		return nil
	})
}
