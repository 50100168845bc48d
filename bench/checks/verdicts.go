package main

import (
	"context"
	"fmt"
	"math"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/pool"
)

// unchecked audits the matcher with no check on the record.
func (r *record) unchecked(ctx context.Context) (harm.PolicySummary, error) {
	pools := pool.Of(r.pools...)
	models, err := audit.Fit(ctx, pools, estimate.Options{Features: r.options.Features, CrossFit: true})
	if err != nil {
		return harm.PolicySummary{}, err
	}
	batch, err := audit.Judge{Settings: api.AuditSettings{IgnoreTruth: true}, Models: models}.Batch(pools, nil)
	if err != nil {
		return harm.PolicySummary{}, err
	}
	return batch.Tally.Summary().Policies[harm.Matcher], nil
}

// printVerdicts shows how strong each trap is, beside the audit of the same history without it.
func (s study) printVerdicts(ctx context.Context) error {
	changed, moved := make([]int, len(traps)), make([]float64, len(traps))
	for run := range uint64(s.runs) {
		history, err := s.agency(s.seed+run, nil)
		if err != nil {
			return err
		}
		clean, err := history.unchecked(ctx)
		if err != nil {
			return err
		}
		for t, trap := range s.traps() {
			if trap.inArrivals {
				continue
			}
			r := history.copy()
			trap.set(r)
			trapped, err := r.unchecked(ctx)
			if err != nil {
				return err
			}
			if trapped.Verdict != clean.Verdict {
				changed[t]++
			}
			moved[t] += math.Abs(*trapped.Gain-*clean.Gain) / float64(s.runs)
		}
	}
	s.heading("trap", "verdicts changed", "mean change of the gain, in points")
	for t, trap := range s.traps() {
		if !trap.inArrivals {
			fmt.Printf("| %s | %d | %.1f |\n", trap.name, changed[t], 100*moved[t])
		}
	}
	return nil
}
