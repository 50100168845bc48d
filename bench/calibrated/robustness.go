package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// robustness compares the policy with the matcher, pool by pool, away from the published set-up.
func (s study) robustness(ctx context.Context) ([]table, error) {
	variants := s.variants()[:3]
	t := table{
		title:  "Robustness: pools harmed in percent, and gain; for the policy, the change from the matcher",
		header: []string{"world", "noise", "matcher"},
	}
	advice := table{title: "Robustness of advice: pools harmed in percent, and gain", header: []string{"world", "noise"}}
	for _, v := range variants {
		t.header, advice.header = append(t.header, v.name), append(advice.header, v.name)
	}
	seed := s.seed + uint64(len(published))
	for _, w := range worlds {
		for _, noise := range []float64{0, 0.5, 1} {
			matched, outcomes, err := s.inWorld(ctx, w, noise, seed, variants)
			if err != nil {
				return nil, err
			}
			seed++
			row, adviceRow := []string{w.name, fmt.Sprint(noise), matched.harmAndGain(1)}, []string{w.name, fmt.Sprint(noise)}
			for v, o := range outcomes {
				change := o.scored.less(matched)
				row = append(row, change.harmAndGain(variants[v].repeats))
				adviceRow = append(adviceRow, o.advised.harmAndGain(variants[v].repeats))
			}
			t.rows, advice.rows = append(t.rows, row), append(advice.rows, adviceRow)
		}
	}
	return []table{t, advice}, nil
}

func (s study) inWorld(
	ctx context.Context, w world, noise float64, seed uint64, variants []variant,
) (matched record, outcomes []outcome, err error) {
	history, test, err := s.simulate(w, noise, seed, s.test/2)
	if err != nil {
		return matched, nil, err
	}
	for _, v := range variants {
		o, err := v.run(ctx, history, test)
		if err != nil {
			return matched, nil, err
		}
		outcomes = append(outcomes, o)
	}
	err = matched.judge(matcher, test)
	return matched, outcomes, err
}

// less returns the differences in harm and gain from another record of the same pools.
func (r *record) less(other record) *record {
	return &record{
		harmed: floats.SubTo(make([]float64, len(r.harmed)), r.harmed, other.harmed),
		gain:   floats.SubTo(make([]float64, len(r.gain)), r.gain, other.gain),
	}
}
