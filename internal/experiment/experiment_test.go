package experiment_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/experiment"
	"github.com/matchaudit/matchaudit/internal/experiment/plots"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

// finished reads a cell as it is stored, with the matcher's utility as its one gain.
func finished(t *testing.T, bias, noise float64, seed int, utility float64) (cell experiment.Result) {
	require.NoError(t, json.Unmarshal(fmt.Appendf(nil, `{
		"cell": {"bias": %v, "noise": %v, "seed": %d}, "epsilon": 0.01, "recorded_utility": 0.5, "policies": [
			{"name": "matcher", "harmed_share": 0.25, "utility": %[4]v, "gains": [%[4]v]},
			{"name": "transformer", "utility": 1, "gains": [2]}
		]}`, bias, noise, seed, utility), &cell))
	return cell
}

func TestRowsStandBesideThePublishedFigures(t *testing.T) {
	cell := finished(t, 0.6, 0, 3, 0.125)
	rows := cell.Rows("run")
	require.Len(t, rows, 2)
	assert.Equal(t, schemas.Experiment{
		RunID: "run", Bias: 0.6, Seed: 3, Policy: "matcher", TestPools: 1, HarmedShare: 0.25, Utility: 0.125, RecordedUtility: 0.5,
		PublishedHarmedShare: new(0.75), PublishedUtility: new(0.6991), PublishedRecordedUtility: new(0.72),
	}, rows[0])
	assert.Equal(t, new(0.01), rows[1].Epsilon)
}

func TestPanels(t *testing.T) {
	cells := []experiment.Result{
		finished(t, 0.2, 1, 1, 0), finished(t, 0.2, 1, 2, 0.5),
		finished(t, 0.6, 1, 1, 0.25), finished(t, 0.6, 1, 2, 0.75),
		finished(t, 0.9, 1, 1, 0.5), finished(t, 0.9, 1, 2, 1),
	}
	assert.Equal(t, []plots.BiasPanel{{Noise: 1, Bias: []float64{0.2, 0.6, 0.9}, Policies: []plots.Series{
		{Name: "matcher", Values: []float64{0.25, 0.5, 0.75}}, {Name: "transformer", Values: []float64{1, 1, 1}},
	}}}, experiment.BiasPanels(cells))

	panels := func(gain float64) []plots.GainPanel {
		return []plots.GainPanel{{Noise: 1, Matcher: []float64{gain}, Policies: []plots.Series{{Name: "transformer", Values: []float64{2}}}}}
	}
	assert.Equal(t, panels(0.25), experiment.GainPanels(cells), "the first seed at the published bias")
	assert.Equal(t, panels(0.5), experiment.GainPanels(slices.Delete(cells, 2, 4)), "or else at the highest")
}

func TestACellIsReusedOnlyIfNothingDiffers(t *testing.T) {
	cells := []api.Cell{{}, {Noise: 1}, {Bias: 1}, {Seed: 1}, {Pools: 1}, {Size: 1}, {Epochs: 1}, {Epsilon: 1}}
	digests := map[string]bool{}
	for _, cell := range slices.Repeat(cells, 2) {
		digest, err := experiment.Digest(cell)
		require.NoError(t, err)
		digests[digest] = true
	}
	assert.Len(t, digests, len(cells))
}
