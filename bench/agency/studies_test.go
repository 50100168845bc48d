package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/simulate"
)

var (
	short = study{firstSeed: 1, runs: 10}
	small = size{400, 3}
)

func TestIntervalsCoverTheTruth(t *testing.T) {
	runs, err := short.compare(t.Context(), small, 1)
	require.NoError(t, err)
	require.GreaterOrEqual(t, count(runs, comparison.coversGain), 8)
	require.GreaterOrEqual(t, count(runs, comparison.coversHarm), 8)
	require.Less(t, mean(runs, comparison.gainHalfWidth), 0.03)
}

func TestRangesCoverWhatThePlainIntervalMisses(t *testing.T) {
	runs, err := short.compare(t.Context(), small, 3)
	require.NoError(t, err)
	require.Greater(t, mean(runs, comparison.gainError), 0.01)
	require.GreaterOrEqual(t, count(runs, comparison.rangeCoversGain), 9)
	require.GreaterOrEqual(t, count(runs, comparison.rangeCoversHarm), 9)
}

func TestTheAlarmFiresOnALossAndNotOtherwise(t *testing.T) {
	few := study{firstSeed: 1, runs: 4}
	quiet, err := few.watch(t.Context(), 400, noEffect)
	require.NoError(t, err)
	require.Zero(t, count(quiet, watch.fired))
	losing, err := few.watch(t.Context(), 400, func(s *simulate.AgencySettings) { s.Relevance, s.Effects = -1, 5 })
	require.NoError(t, err)
	require.GreaterOrEqual(t, count(losing, watch.fired), 3)
}

func TestRecommendationsAreJudgedLikeTheirMatcher(t *testing.T) {
	runs, err := study{firstSeed: 1, runs: 5}.recommend(t.Context(), small, false)
	require.NoError(t, err)
	require.GreaterOrEqual(t, count(runs, logged.coversGain), 4)
	for _, run := range runs {
		require.InDelta(t, run.withScores, *run.estimated.Gain, run.gainHalfWidth())
	}
}

func TestTrialsCoverTheTrueEffect(t *testing.T) {
	runs, err := short.try(unequalChances)
	require.NoError(t, err)
	require.GreaterOrEqual(t, count(runs, tried.covered), 8)
	require.LessOrEqual(t, count(runs, tried.warned), 1)
}
