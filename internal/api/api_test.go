package api

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api/shape"
)

var (
	someData = Source{Data: "history"}
	newYear  = time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)
)

func TestValidationNamesTheFault(t *testing.T) {
	type input interface{ Validate() error }
	audit := func(s AuditSettings) input { return AuditInput{Source: someData, AuditSettings: s} }
	train := func(s TrainSettings) input { return TrainInput{Source: someData, TrainSettings: s} }
	for _, valid := range []input{
		audit(AuditSettings{}), train(TrainSettings{Model: "m"}), ExperimentInput{},
		audit(AuditSettings{Model: "m", MaxHarm: new(0.0), MaxHarmedShare: new(1.0), Baseline: RandomBaseline, FitOn: &Source{To: newYear}}),
		audit(AuditSettings{Publish: Destination{Warehouse: "dw", TablePrefix: "audit.weekly_"}}),
		Source{People: Table{Warehouse: "dw", Query: "select 1"}, Scores: Table{File: "scores.csv"}},
	} {
		assert.NoError(t, valid.Validate())
	}
	for want, invalid := range map[string]input{
		"no data":                    AuditInput{},
		"people needs either":        Source{People: Table{Warehouse: "dw"}},
		"scores needs either":        Source{Data: "history", Scores: Table{File: "scores.csv", Warehouse: "dw", Query: "select 1"}},
		"start must be before":       Source{Data: "history", From: newYear, To: newYear},
		`the run id "a/b"`:           AuditInput{Source: someData, Run: Run{ID: "a/b"}},
		"attempts and backoff":       ExperimentInput{Run: Run{Retry: Retry{Backoff: 0.5}}},
		`baseline "last" is unknown`: audit(AuditSettings{Baseline: "last"}),
		"max_harmed_share must be":   audit(AuditSettings{MaxHarmedShare: new(math.NaN())}),
		"max_harm must be":           audit(AuditSettings{Model: "m", MaxHarm: new(10.0)}),
		"max_harm needs":             audit(AuditSettings{MaxHarm: new(0.1)}),
		"batch_pools":                audit(AuditSettings{BatchPools: -1}),
		"publish needs a warehouse":  audit(AuditSettings{Publish: Destination{TablePrefix: "a"}}),
		"table_prefix may hold":      audit(AuditSettings{Publish: Destination{Warehouse: "dw", TablePrefix: "a b"}}),
		"contradict":                 audit(AuditSettings{FitOn: &someData, NoEstimates: true}),
		"fit_on: the period's start": audit(AuditSettings{FitOn: &Source{From: newYear, To: newYear}}),
		"the model's name":           train(TrainSettings{}),
		`policy "oracle" is unknown`: train(TrainSettings{Model: "m", Policy: "oracle"}),
		"epochs must be":             train(TrainSettings{Model: "m", Epochs: -1}),
		"epsilon must be":            train(TrainSettings{Model: "m", Epsilon: math.Inf(1)}),
		"belong to the transformer":  train(TrainSettings{Model: "m", Policy: Calibrated, Epochs: 5}),
		"heads is 3":                 train(TrainSettings{Model: "m", Transformer: &shape.Settings{Width: 8, Layers: 1, Heads: 3}}),
		`device "tpu" is unknown`:    train(TrainSettings{Model: "m", Device: "tpu"}),
		"noise and bias":             ExperimentInput{Bias: []float64{-0.1}},
		"pools, size":                ExperimentInput{Size: -1},
		"the sweep has 504 cells":    ExperimentInput{Bias: []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6}, Seeds: []uint64{1, 2, 3, 4, 5, 6, 7, 8}},
	} {
		assert.ErrorContains(t, invalid.Validate(), want)
	}
}

func TestPeriods(t *testing.T) {
	daysAgo := func(days int) time.Time { return newYear.AddDate(0, 0, -days) }
	window, lag := Duration(30*day), Duration(90*day)
	for name, c := range map[string]struct {
		source   Source
		from, to time.Time
	}{
		"all of history":  {},
		"a window":        {Source{Window: window}, daysAgo(30), newYear},
		"a lag":           {Source{OutcomeLag: lag}, time.Time{}, daysAgo(90)},
		"a lagged window": {Source{Window: window, OutcomeLag: lag}, daysAgo(120), daysAgo(90)},
		"a fixed end":     {Source{Window: window, OutcomeLag: lag, To: daysAgo(5)}, daysAgo(35), daysAgo(5)},
		"a fixed start":   {Source{Window: window, From: daysAgo(5)}, daysAgo(5), newYear},
		"an open end":     {Source{From: daysAgo(5)}, daysAgo(5), time.Time{}},
	} {
		fixed := c.source.At(newYear)
		assert.Equal(t, c.from, fixed.From, name)
		assert.Equal(t, c.to, fixed.To, name)
		assert.Equal(t, name != "all of history", c.source.Bounded(), name)
	}
}

func TestFitOnBorrowsTheTablesAndNotThePeriod(t *testing.T) {
	in := AuditInput{Source: Source{Data: "history", Window: Duration(day), From: newYear}}
	in.FitOn = &Source{To: newYear}
	assert.Equal(t, Source{Data: "history", To: newYear}, in.FitSource())
	in.FitOn = &Source{Data: "earlier"}
	assert.Equal(t, *in.FitOn, in.FitSource())
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]string{"365d": "365d", "2w": "14d", "48h": "2d", "36h": "36h0m0s", "500ms": "500ms", "0d": "0s"} {
		var d Duration
		require.NoError(t, d.UnmarshalText([]byte(text)))
		written, err := d.MarshalText()
		require.NoError(t, err)
		assert.Equal(t, want, string(written))
	}
	for _, text := range []string{"", "30", "d", "-1d", "-1h", "1.5d", "1y", "999999999d"} {
		assert.ErrorContains(t, new(Duration).UnmarshalText([]byte(text)), "not a length of time", text)
	}
}

func TestCellsAreSortedDistinctAndFilledIn(t *testing.T) {
	assert.Equal(t, []Cell{
		{Noise: 0, Bias: 0.6, Seed: 1, Pools: 5000, Size: 20, Epochs: 50},
		{Noise: 1, Bias: 0.6, Seed: 1, Pools: 5000, Size: 20, Epochs: 50},
	}, ExperimentInput{Noise: []float64{1, 0, 1}, Size: 20}.Cells())
}

func TestSafeName(t *testing.T) {
	assert.Equal(t, "Z-rich-weekly", SafeName(". Zürich / weekly"))
	assert.Empty(t, SafeName("…"))
	assert.Len(t, SafeName(strings.Repeat("a", 300)), 100)
}
