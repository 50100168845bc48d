package main

import (
	"context"
	"fmt"
	"math"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

// logged is an audit of recommendations without scores, and the gain that the same placements get as a matcher with them.
type logged struct {
	comparison
	withScores float64
}

func (r logged) difference() float64 { return *r.estimated.Gain - r.withScores }

// recommend logs the matcher's placements, or keeps the recommendations of one that is deployed.
func (s study) recommend(ctx context.Context, of size, deployed bool) ([]logged, error) {
	return repeat(s, func(seed uint64) (run logged, err error) {
		settings := settingsOf(of, seed)
		settings.Deployed = deployed
		w, err := newWorld(settings)
		if err != nil {
			return run, err
		}
		for at, p := range w.Pools {
			if deployed {
				w.placements[at], _ = p.AsRecommended()
			}
		}
		run.truth, err = w.truth()
		if err != nil {
			return run, err
		}
		if !deployed {
			tally, err := w.judge(ctx, len(w.records), harm.Options{}, nil)
			if err != nil {
				return run, err
			}
			run.withScores = *tally.Summary().Policies[harm.Matcher].Gain
		}
		for at, p := range w.records {
			p.Scores, p.Unscored = pool.NewMatrix(len(p.People), len(p.Locations)), true
			if !deployed {
				p.Recommended = w.placements[at]
			}
		}
		found, err := audit.Run(ctx, audit.Request{Pools: pool.Of(w.records...), Settings: api.AuditSettings{Features: features}})
		run.estimated = found.Policies[harm.Recommended]
		return run, err
	})
}

func (s study) recommendedTable(ctx context.Context) (*peer.Table, error) {
	table := peer.NewTable("Recommendations without scores", "cases x years", "recommendations", "true gain", "mean error", "half-width", "covers",
		"difference from the matcher's gain (RMS)")
	for _, of := range s.sizes {
		for _, deployed := range []bool{false, true} {
			runs, err := s.recommend(ctx, of, deployed)
			if err != nil {
				return nil, err
			}
			kind, difference := "85% followed", ""
			if !deployed {
				kind = "the matcher's, unseen"
				difference = points(math.Sqrt(mean(runs, func(r logged) float64 { return r.difference() * r.difference() })))
			}
			table.Add(of.String(), kind, points(mean(runs, logged.trueGain)), points(mean(runs, logged.gainError)),
				points(mean(runs, logged.gainHalfWidth)), fmt.Sprint(count(runs, logged.coversGain)), difference)
		}
	}
	return table, nil
}

// tried is a trial's findings and its true effect.
type tried struct {
	*trial.Findings
	truth float64
}

// try runs trials of about 2,000 cases, a third of the 3,000 being fixed, under strong unrecorded knowledge.
func (s study) try(change func(*simulate.AgencySettings)) ([]tried, error) {
	return repeat(s, func(seed uint64) (tried, error) {
		settings := settingsOf(size{600, 5}, seed)
		settings.Deployed, settings.Trial, settings.Follow, settings.Confounding = true, 0.5, 0.85, 3
		change(&settings)
		agency, err := simulate.NewAgency(settings)
		if err != nil {
			return tried{}, err
		}
		var record trial.Record
		for _, p := range agency.Pools {
			record.Add(p)
		}
		return tried{record.Analyse(trial.Options{Features: features}), agency.TrialEffect}, nil
	})
}

func (t tried) covered() bool { return covers(t.EffectInterval, t.truth) }
func (t tried) better() bool  { return t.Verdict == harm.Better }

func (t tried) warned() bool {
	return count(t.Checks, func(c trial.Check) bool { return c.Cause != "" }) > 0
}

func unequalChances(s *simulate.AgencySettings) { s.TrialSpread = 0.25 }

func (s study) trialsTable(context.Context) (*peer.Table, error) {
	table := peer.NewTable("Trials", "trial", "cases", "true effect", "mean error", "half-width", "covers", "better", "warns")
	for _, kind := range []struct {
		name   string
		change func(*simulate.AgencySettings)
	}{
		{"equal chances", func(*simulate.AgencySettings) {}},
		{"chances of 0.25 and 0.75", unequalChances},
		{"outcomes as shares", func(s *simulate.AgencySettings) { s.Months = 36 }},
		{"no effect", noEffect},
		{"no effect, unequal chances", func(s *simulate.AgencySettings) {
			noEffect(s)
			unequalChances(s)
		}},
	} {
		runs, err := s.try(kind.change)
		if err != nil {
			return nil, err
		}
		table.Add(kind.name, fmt.Sprintf("%.0f", mean(runs, func(t tried) float64 { return float64(t.Cases) })),
			points(mean(runs, func(t tried) float64 { return t.truth })), points(mean(runs, func(t tried) float64 { return *t.Effect - t.truth })),
			points(mean(runs, func(t tried) float64 { return halfWidth(*t.EffectInterval) })),
			fmt.Sprint(count(runs, tried.covered)), fmt.Sprint(count(runs, tried.better)), fmt.Sprint(count(runs, tried.warned)))
	}
	return table, nil
}
