package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/matchaudit/matchaudit/internal/input/dataset"
	"github.com/matchaudit/matchaudit/internal/output/terminal"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

type simulated struct {
	simulate.Settings
	Out    string `json:"out"`
	Format string `json:"format"`
	People int    `json:"people"`
}

func (a *app) simulate() *cobra.Command {
	made := simulated{Settings: simulate.DefaultSettings()}
	var noTruth, force bool
	command := &cobra.Command{
		Use: "simulate --out DIR", Short: "Write synthetic history whose true probabilities are known", Args: exactArgs(),
		Example: "  matchaudit simulate --out history --pools 500 --noise 0.75",
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&made.Out, "out", "", "`folder` for people.* and capacities.*")
	flags.IntVar(&made.Pools, "pools", made.Pools, "number of pools")
	flags.IntVar(&made.Size, "size", made.Size, "people in a pool")
	flags.Float64Var(&made.Noise, "noise", made.Noise, "share of people whom caseworkers place at random")
	flags.Float64Var(&made.Bias, "bias", made.Bias, "the classifier's relative error")
	flags.Uint64Var(&made.Seed, "seed", made.Seed, "random seed")
	flags.StringVar(&made.Format, "format", "csv", "csv or parquet")
	flags.StringSliceVar(&made.Overrated, "overrated", nil, "`locations` that the classifier overrates (default: the published five)")
	flags.BoolVar(&made.Deployed, "deployed", false, "record the matcher's placements, with the caseworkers' as the baseline")
	flags.BoolVar(&noTruth, "no-truth", false, "leave out the true probabilities, as in real history")
	flags.BoolVar(&force, "force", false, "replace files that an earlier simulation did not write")
	_ = command.MarkFlagRequired("out") // The flag exists.
	command.RunE = func(command *cobra.Command, _ []string) error {
		if made.Format != "csv" && made.Format != "parquet" {
			return usagef("--format must be csv or parquet")
		}
		simulator, err := simulate.New(made.Settings)
		if err != nil {
			return err
		}
		if err := claimFolder(made.Out, force); err != nil {
			return err
		}
		pools := func(yield func(*pool.Pool, error) bool) {
			for p, err := range simulator.Pools() {
				if err == nil && noTruth {
					p.Truth = pool.Matrix{}
				}
				if !yield(p, cmp.Or(err, command.Context().Err())) {
					return
				}
			}
		}
		if err := dataset.Write(made.Out, made.Format, pools); err != nil {
			return err
		}
		made.People = made.Pools * made.Size
		return emit(a, made, func(made simulated) string {
			return fmt.Sprintf("Wrote %s in %s to %s.", terminal.Count(made.People, "person", "people"), terminal.Count(made.Pools, "pool", "pools"), made.Out)
		})
	}
	return command
}

// claimFolder marks a folder as simulated and clears an earlier simulation from it.
// It refuses a folder with tables that may be an agency's real history.
func claimFolder(dir string, force bool) error {
	mark := filepath.Join(dir, ".simulated")
	_, unmarked := os.Stat(mark)
	for _, name := range []string{"people.csv", "people.parquet", "capacities.csv", "capacities.parquet"} {
		path := filepath.Join(dir, name)
		if _, err := os.Stat(path); err != nil {
			continue
		}
		if unmarked != nil && !force {
			return usagef("%s exists and was not simulated; choose another folder, or replace it with --force", path)
		}
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return os.WriteFile(mark, nil, 0o600)
}
