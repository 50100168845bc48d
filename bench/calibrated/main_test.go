package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var small = study{long: 64, short: 16, repeats: 2, test: 60, seed: 500}

func TestTablesOfOneLevel(t *testing.T) {
	l, err := small.level(t.Context(), 0.5, small.seed)
	require.NoError(t, err)
	levels := []level{l}
	gains := small.compare("", levels, 2, func(int) float64 { return 0 }, func(r record) []float64 { return r.gain })
	for _, table := range []table{gains, adviceTable(levels), small.variantAdviceTable(levels), limitsTable(levels)} {
		assert.Len(t, table.rows[0], len(table.header))
		assert.NotContains(t, table.rows[0][len(table.header)-1], "NaN")
	}
	assert.Greater(t, measure(l.variants[0].scored.gain).mean, measure(l.matched.gain).mean)
}

func TestNoWorseThanTheMatcherInOtherWorlds(t *testing.T) {
	for _, w := range worlds {
		matched, outcomes, err := small.inWorld(t.Context(), w, 0.5, small.seed, small.variants()[1:2])
		require.NoError(t, err)
		change := measure(outcomes[0].scored.less(matched).gain)
		assert.GreaterOrEqual(t, change.mean, -2*change.err, w.name)
	}
}

func TestStandardErrors(t *testing.T) {
	values := []float64{1, 1, 1, 3, 3, 3}
	assert.Equal(t, "2.00 ± 0.45", measureRepeats(values, 1).format(2))
	assert.Equal(t, "2.00 ± 1.00", measureRepeats(values, 2).format(2))
	assert.Equal(t, figure{2, 2.5}, average([]figure{{1, 3}, {3, 4}}))
	assert.Equal(t, "50 ± 0", kept(values, []float64{2, 2, 2, 6, 6, 6}))
}
