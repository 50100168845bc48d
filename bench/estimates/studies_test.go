package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
)

func TestHarmedShareIsNearTheTruth(t *testing.T) {
	// The full study allows 5 points on 5,000 pools. The model's error grows on fewer.
	trial, err := scenario{pools: 1000, noise: 0.75}.run(t.Context(), 1)
	require.NoError(t, err)
	require.InDelta(t, *trial.truth.HarmedShare, *trial.estimated.HarmedShare, 0.08)
	require.Equal(t, harm.Better, trial.estimated.Verdict)
}

func TestOverlapIsPoorWithoutNoise(t *testing.T) {
	trial, err := scenario{pools: 300}.run(t.Context(), 1)
	require.NoError(t, err)
	require.True(t, trial.estimated.Overlap.Poor)
	require.True(t, covers(trial.estimated.GainInterval, trial.truth.Gain))
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	c, err := scenario{pools: 20, noise: 1}.repeat(t.Context(), 1, 15)
	require.NoError(t, err)
	require.GreaterOrEqual(t, c.coverUtility, 13)
	require.Less(t, c.margin, 0.08)
}

func TestPromisesAloneWinNoVerdict(t *testing.T) {
	c, err := scenario{pools: 20, noise: 1, change: noEffect}.repeat(t.Context(), 1, 15)
	require.NoError(t, err)
	require.Greater(t, c.claimed, 0.2)
	require.LessOrEqual(t, c.better, 1)
	require.Less(t, c.poorOverlap, 3, "the verdicts must rest on the intervals")
}

func TestDeployedAuditGetsTheSign(t *testing.T) {
	for earlierFit, want := range map[bool]harm.Verdict{true: harm.Better, false: harm.Inconclusive} {
		trial, err := scenario{pools: 300, noise: 0.5, deployed: true, change: lottery, earlierFit: earlierFit}.run(t.Context(), 1)
		require.NoError(t, err)
		require.Positive(t, *trial.truth.Gain)
		require.Positive(t, *trial.estimated.Gain)
		require.Equal(t, want, trial.estimated.Verdict)
	}
	trial, err := scenario{pools: 1000, deployed: true, earlierFit: true}.run(t.Context(), 1)
	require.NoError(t, err)
	require.Negative(t, *trial.truth.Gain)
	require.Negative(t, *trial.estimated.Gain)
}

func TestPoolEffectBringsHarmNearTheTruth(t *testing.T) {
	r, err := scenario{pools: 600, noise: 0.75, change: withLevels(0.75)}.read(t.Context(), 1)
	require.NoError(t, err)
	truth, with, without := r.truth.of(harm.Matcher), r.with.of(harm.Matcher), r.without.of(harm.Matcher)
	require.InDelta(t, *truth.HarmedShare, *with.HarmedShare, 0.08)
	require.Greater(t, *without.HarmedShare, *truth.HarmedShare+0.12)
	require.Less(t, r.with.miss(&r.truth), r.without.miss(&r.truth)/2)
	require.True(t, covers(with.GainInterval, truth.Gain))
	require.InDelta(t, *r.truth.of(harm.Hindsight).Gain, *r.with.of(harm.Hindsight).Gain, 0.01)
	require.InDelta(t, *truth.Gain, *with.ModelGain, 0.01, "the model alone judges advice")
	require.False(t, r.with.Summary().Dispersion.Poor)
	require.True(t, r.without.Summary().Dispersion.Poor)
}
