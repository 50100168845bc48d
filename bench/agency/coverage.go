package main

import (
	"context"
	"fmt"
	"math"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/harm"
)

// comparison is one audit beside its truth.
type comparison struct {
	truth, estimated harm.PolicySummary
	warned           bool
	// factor is the tighter L, at which the ranges are taken.
	factor float64
}

func (s study) compare(ctx context.Context, of size, confounding float64) ([]comparison, error) {
	return repeat(s, func(seed uint64) (c comparison, err error) {
		settings := settingsOf(of, seed)
		settings.Confounding = confounding
		w, err := newWorld(settings)
		if err != nil {
			return c, err
		}
		c.factor = w.OutcomeConfounding
		tally, err := w.judge(ctx, len(w.records), harm.Options{Confounding: c.factor}, nil)
		if err != nil {
			return c, err
		}
		summary := tally.Summary()
		c.estimated = summary.Policies[harm.Matcher]
		c.warned = len(summary.Warnings) > 0
		c.truth, err = w.truth()
		return c, err
	})
}

func (c comparison) coversGain() bool { return covers(c.estimated.GainInterval, *c.truth.Gain) }
func (c comparison) coversHarm() bool {
	return covers(c.estimated.HarmedShareInterval, *c.truth.HarmedShare)
}

func (c comparison) rangeCoversGain() bool {
	return covers(&c.estimated.Confounding.GainInterval, *c.truth.Gain)
}

func (c comparison) rangeCoversHarm() bool {
	return covers(&c.estimated.Confounding.HarmedShareInterval, *c.truth.HarmedShare)
}

func (c comparison) trueGain() float64      { return *c.truth.Gain }
func (c comparison) gainError() float64     { return *c.estimated.Gain - *c.truth.Gain }
func (c comparison) harmError() float64     { return *c.estimated.HarmedShare - *c.truth.HarmedShare }
func (c comparison) gainHalfWidth() float64 { return halfWidth(*c.estimated.GainInterval) }

func (s study) coverageTable(ctx context.Context) (*peer.Table, error) {
	table := peer.NewTable("No unrecorded knowledge", "cases x years", "true gain", "error (RMS)", "half-width", "covers",
		"harmed share's mean error", "half-width", "covers", "warns")
	for _, of := range s.sizes {
		runs, err := s.compare(ctx, of, 1)
		if err != nil {
			return nil, err
		}
		table.Add(of.String(), points(mean(runs, comparison.trueGain)),
			points(math.Sqrt(mean(runs, func(c comparison) float64 { return c.gainError() * c.gainError() }))),
			points(mean(runs, comparison.gainHalfWidth)), fmt.Sprint(count(runs, comparison.coversGain)),
			points(mean(runs, comparison.harmError)),
			points(mean(runs, func(c comparison) float64 { return halfWidth(*c.estimated.HarmedShareInterval) })),
			fmt.Sprint(count(runs, comparison.coversHarm)), fmt.Sprint(count(runs, func(c comparison) bool { return c.warned })))
	}
	return table, nil
}

func (s study) confoundingTable(ctx context.Context) (*peer.Table, error) {
	table := peer.NewTable("Unrecorded knowledge", "cases x years", "setting", "L", "true gain", "gain's mean error", "harmed share's mean error",
		"plain interval covers", "gain's range covers", "its low end lies under the truth by", "harmed share's range covers")
	for _, of := range s.sizes {
		for _, confounding := range s.confoundings {
			runs, err := s.compare(ctx, of, confounding)
			if err != nil {
				return nil, err
			}
			table.Add(of.String(), fmt.Sprint(confounding), fmt.Sprintf("%.2f", runs[0].factor), points(mean(runs, comparison.trueGain)),
				points(mean(runs, comparison.gainError)), points(mean(runs, comparison.harmError)),
				fmt.Sprint(count(runs, comparison.coversGain)), fmt.Sprint(count(runs, comparison.rangeCoversGain)),
				points(mean(runs, func(c comparison) float64 { return c.trueGain() - c.estimated.Confounding.GainInterval[0] })),
				fmt.Sprint(count(runs, comparison.rangeCoversHarm)))
		}
	}
	return table, nil
}
