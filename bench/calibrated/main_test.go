package main

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

// small has history enough for training to leave the plain scores. With less, the policy is the matcher, and any comparison ties.
var small = study{long: 200, short: 16, repeats: 2, test: 200, seed: 500}

func TestThePolicyBeatsTheMatcherAndAdviceKeepsItsLimit(t *testing.T) {
	r, err := small.run(t.Context(), world{bias: 0.6}, 0.75, small.seed, small.variants()[:2], []float64{0.01, 0.3})
	require.NoError(t, err)
	mean := func(values []float64) float64 { return stat.Mean(values, nil) }
	// The full study gives the matcher 27.1% and 0.7007. Each delta is three standard errors.
	assert.InDelta(t, 27.1, mean(r.matched.harmed), 9.5)
	assert.InDelta(t, 0.7007, mean(r.matched.utility), 0.006)

	change := r.scored[0].less(r.matched)
	harmed, gain := measure(change.harmed, 1), measure(change.gain, 1)
	assert.Less(t, harmed.mean, -2*harmed.err)
	assert.Greater(t, gain.mean, 1.0)
	assert.Greater(t, mean(r.scored[0].gain), mean(r.scored[1].gain), "features help")

	advised := r.advised[0]
	require.NotEmpty(t, advised.stated)
	for _, stated := range advised.stated {
		assert.LessOrEqual(t, stated, 100*limit)
	}
	assert.LessOrEqual(t, mean(advised.harmed), 100*limit)
	assert.Positive(t, mean(advised.gain))
	assert.Less(t, mean(r.limits[0].changed), mean(advised.changed))
	assert.Greater(t, mean(r.limits[1].changed), mean(advised.changed))
}

func TestThePolicyGainsWhereTheScoresOrTheCaseworkersErr(t *testing.T) {
	for _, w := range worlds {
		r, err := small.run(t.Context(), w, 0.5, small.seed, small.variants()[:1], nil)
		require.NoError(t, err)
		gain := measure(r.scored[0].less(r.matched).gain, 1)
		if w.name == "bias 0" {
			assert.Zero(t, gain, "true scores are kept")
		} else {
			assert.Greater(t, gain.mean, 2*gain.err, w.name)
		}
	}
}

func TestTablesHoldThePublishedFiguresAndTheirMeans(t *testing.T) {
	tables, err := study{long: 16, short: 8, repeats: 2, test: 4, seed: 500}.levels(t.Context())
	require.NoError(t, err)
	for _, table := range tables {
		for _, row := range table.Rows {
			assert.Len(t, row, len(table.Header), table.Title)
		}
	}
	harmed, utility := tables[0].Rows, tables[1].Rows
	assert.Equal(t, []string{"0.5", "33.9"}, harmed[4][:2])
	assert.Equal(t, []string{"mean", "37.6"}, harmed[noiseLevels][:2])
	assert.Equal(t, []string{"mean", "0.7030"}, utility[noiseLevels][:2])
	var matcher []float64
	for _, row := range harmed {
		value, err := strconv.ParseFloat(strings.Fields(row[2])[0], 64)
		require.NoError(t, err)
		matcher = append(matcher, value)
	}
	assert.InDelta(t, stat.Mean(matcher[:noiseLevels], nil), matcher[noiseLevels], 0.05)
}

func TestStandardErrors(t *testing.T) {
	values := []float64{1, 1, 1, 3, 3, 3}
	assert.Equal(t, "2.00 ± 0.45", measure(values, 1).format(2))
	assert.Equal(t, "2.00 ± 1.00", measure(values, 2).format(2))
	assert.Equal(t, figure{2, 2.5}, average([]figure{{1, 3}, {3, 4}}))
	assert.Equal(t, "50 ± 0", kept(values, []float64{2, 2, 2, 6, 6, 6}))
}

func TestASmallAgencyLosesNothingByThePolicyAndGainsWhereItsScoresMislead(t *testing.T) {
	run := func(name string) agencyFigures {
		at := slices.IndexFunc(agencyWorlds, func(w agencyWorld) bool { return w.name == name })
		f, err := agencyWorlds[at].run(t.Context(), small.seed, 3)
		require.NoError(t, err)
		assert.LessOrEqual(t, stat.Mean(f.adviceHarmed, nil), 100*limit, name)
		return f
	}
	sound := run("default")
	assert.InDelta(t, 1.5, stat.Mean(sound.matcherGain, nil), 0.7)
	assert.Greater(t, stat.Mean(sound.lead, nil), -0.1)
	assert.Greater(t, stat.Mean(run("--relevance -1").lead, nil), 1.0)
}
