package experiment

import (
	"slices"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/experiment/paper"
	"github.com/matchaudit/matchaudit/internal/experiment/plots"
)

// GainPanels draws the first seed, at the published bias if the sweep has it and else at the highest.
func GainPanels(cells []Result) []plots.GainPanel {
	bias := cells[len(cells)-1].Cell.Bias
	if slices.ContainsFunc(cells, func(c Result) bool { return c.Cell.Bias == paper.HarmBias }) {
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

// BiasPanels averages over the seeds. Cells come by bias, then noise, then seed.
func BiasPanels(cells []Result) []plots.BiasPanel {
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
