package activities

import (
	"context"
	"io"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/experiment/paper"
	"github.com/matchaudit/matchaudit/internal/experiment/plots"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

func (a *attempt) tabulate(ctx context.Context, in api.ExperimentInput) (api.ExperimentResult, error) {
	id := in.Run.ID
	result := api.ExperimentResult{RunID: id, Table: a.store.Locate(keys.Table(schemas.Experiment{}.Table(), id))}
	var cells []cellResult
	for _, cell := range in.Cells() {
		key, err := cellKey(cell)
		if err != nil {
			return result, err
		}
		done, err := cellResults.Get(ctx, a.store, key)
		if err != nil {
			return result, err
		}
		cells, result.Rows = append(cells, done), append(result.Rows, done.rows(id)...)
	}
	for _, figure := range []struct {
		name string
		draw func(io.Writer) error
	}{
		{"pool-gains.png", func(w io.Writer) error { return plots.PoolGains(w, gainPanels(cells)) }},
		{"utility-by-bias.png", func(w io.Writer) error { return plots.UtilityByBias(w, biasPanels(cells)) }},
	} {
		key := keys.Report(id, figure.name)
		if err := a.store.Write(ctx, key, figure.draw); err != nil {
			return result, err
		}
		result.Figures = append(result.Figures, a.store.Locate(key))
	}
	return result, publishRows(ctx, a.store, id, result.Rows)
}

func (c cellResult) rows(runID string) []schemas.Experiment {
	var rows []schemas.Experiment
	for _, p := range c.Policies {
		row := schemas.Experiment{
			RunID: runID, Noise: c.Cell.Noise, Bias: c.Cell.Bias, Seed: int64(c.Cell.Seed), Policy: p.Name,
			TestPools: int64(len(p.Gains)), HarmedShare: p.HarmedShare, Utility: p.Utility, RecordedUtility: c.RecordedUtility,
		}
		if p.Name == harm.Transformer {
			row.Epsilon = &c.Epsilon
		}
		row.PublishedHarmedShare, row.PublishedUtility, row.PublishedRecordedUtility = paper.Figures(p.Name, row.Noise, row.Bias)
		rows = append(rows, row)
	}
	return rows
}

// gainPanels draws the first seed, at the published bias if the sweep has it and else at the highest.
func gainPanels(cells []cellResult) []plots.GainPanel {
	bias := cells[len(cells)-1].Cell.Bias
	if slices.ContainsFunc(cells, func(c cellResult) bool { return c.Cell.Bias == paper.HarmBias }) {
		bias = paper.HarmBias
	}
	var panels []plots.GainPanel
	for _, c := range cells {
		if c.Cell.Bias != bias || c.Cell.Seed != cells[0].Cell.Seed {
			continue
		}
		panel := plots.GainPanel{Noise: c.Cell.Noise}
		for _, p := range c.Policies {
			switch p.Name {
			case harm.Matcher:
				panel.Matcher = p.Gains
			case harm.Transformer, harm.Calibrated, harm.Hindsight:
				panel.Policies = append(panel.Policies, plots.Series{Name: p.Name, Values: p.Gains})
			}
		}
		panels = append(panels, panel)
	}
	return panels
}

// biasPanels averages over the seeds. Cells come by bias, then noise, then seed.
func biasPanels(cells []cellResult) []plots.BiasPanel {
	seeds := 1
	for seeds < len(cells) && cells[seeds].Cell.Seed != cells[0].Cell.Seed {
		seeds++
	}
	var panels []plots.BiasPanel
	for same := range slices.Chunk(cells, seeds) {
		first := same[0]
		i := slices.IndexFunc(panels, func(p plots.BiasPanel) bool { return p.Noise == first.Cell.Noise })
		if i < 0 {
			i, panels = len(panels), append(panels, plots.BiasPanel{Noise: first.Cell.Noise, Policies: make([]plots.Series, len(first.Policies))})
		}
		panels[i].Bias = append(panels[i].Bias, first.Cell.Bias)
		for j, p := range first.Policies {
			mean := 0.0
			for _, c := range same {
				mean += c.Policies[j].Utility / float64(seeds)
			}
			series := &panels[i].Policies[j]
			series.Name, series.Values = p.Name, append(series.Values, mean)
		}
	}
	return panels
}
