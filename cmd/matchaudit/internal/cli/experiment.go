package cli

import (
	"cmp"
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/session"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
)

func (a *app) experiment() *cobra.Command {
	var (
		in           api.ExperimentInput
		seeds        []uint
		quick, local bool
	)
	command := &cobra.Command{
		Use:   "experiment",
		Short: "Reproduce the published sweep over noise and bias",
		Long: `Experiment simulates history for each noise level, bias and seed, trains both policies on it,
and prints their harm and utility beside the figures of Lee et al. (2024). It stores the
table as Parquet and draws two figures. Finished cells are never done again.

The published sweep takes most of an hour on two cores.`,
		Args: exactArgs(),
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.BoolVar(&quick, "quick", false, "a few minutes: three noise levels, two biases, 1,000 pools, 10 epochs")
	flags.Float64SliceVar(&in.Noise, "noise", nil, "`levels` of noise (default: the nine from 0 to 1)")
	flags.Float64SliceVar(&in.Bias, "bias", nil, "`levels` of bias (default 0.6)")
	flags.UintSliceVar(&seeds, "seeds", nil, "`seeds`, a history each (default 1)")
	flags.IntVar(&in.Pools, "pools", 0, "pools in each history (default 5000)")
	flags.IntVar(&in.Size, "size", 0, "people in a pool (default 100)")
	flags.IntVar(&in.Epochs, "epochs", 0, "the transformer's epochs (default 50)")
	flags.Float64Var(&in.Epsilon, "epsilon", 0, "the repair's margin (default: chosen in each cell)")
	flags.IntVar(&in.Parallel, "parallel", 0, "cells that run at once (default: one for each core)")
	addLocal(flags, &local)
	command.RunE = a.configured(func(ctx context.Context, c *config.Config, _ []string) error {
		for _, seed := range seeds {
			in.Seeds = append(in.Seeds, uint64(seed))
		}
		if err := cmp.Or(positive(flags, "pools", "size", "epochs", "epsilon", "parallel"), usage(in.Validate())); err != nil {
			return err
		}
		if quick {
			if in.Noise == nil {
				in.Noise = []float64{0, 0.25, 0.75}
			}
			if in.Bias == nil {
				in.Bias = []float64{0.3, 0.6}
			}
			in.Pools, in.Epochs = cmp.Or(in.Pools, 1000), cmp.Or(in.Epochs, 10)
		}
		in.Run.Retry, in.Transformer, in.Parallel = c.Retry, &c.Transformer, cmp.Or(in.Parallel, runtime.GOMAXPROCS(0))
		return a.start(ctx, c, session.Request{Experiment: &in, Local: local})
	})
	return command
}
