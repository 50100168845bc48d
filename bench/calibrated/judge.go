package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

var features = []string{"age", "education", "region", "sex"}

// train learns from the first eight ninths of a history, and validates on the rest.
func train(ctx context.Context, history []*pool.Pool, features []string) (*calibrated.Model, error) {
	cut := len(history) - len(history)/9
	return calibrated.Train(ctx, pool.Of(history[:cut]...), pool.Of(history[cut:]...), calibrated.Options{Features: features})
}

// policy places a pool. Only advice states a chance of harm.
type policy func(p *pool.Pool) (calibrated.Advice, error)

func matcher(p *pool.Pool) (calibrated.Advice, error) {
	matching, err := solver.Match(p)
	return calibrated.Advice{Placement: matching.Placement}, err
}

func scoring(m *calibrated.Model) policy {
	return func(p *pool.Pool) (calibrated.Advice, error) {
		scores, err := m.Scores(p)
		if err != nil {
			return calibrated.Advice{}, err
		}
		return matcher(p.WithScores(scores))
	}
}

func advising(m *calibrated.Model, maxHarm float64) policy {
	return func(p *pool.Pool) (calibrated.Advice, error) { return m.Advise(p, maxHarm) }
}

// record holds a policy's true results, a number for each pool.
type record struct {
	// harmed and changed are 0 or 100, and gain is in jobs for each 100 people.
	harmed, changed, utility, gain []float64
	// stated is the advice's chance of harm, in percent, for the pools that it changed.
	stated []float64
}

// judge adds pools to the record. The policy sees neither their outcomes nor their true chances.
func (r *record) judge(place policy, pools []*pool.Pool) error {
	for _, p := range pools {
		advice, err := place(blind(p))
		if err != nil {
			return err
		}
		effect, err := harm.Counterfactual(p, advice.Placement, p.Truth)
		if err != nil {
			return err
		}
		people := float64(len(p.People))
		r.harmed = append(r.harmed, percent(effect.Harmed()))
		r.changed = append(r.changed, percent(effect.Moved > 0))
		r.utility = append(r.utility, effect.Expected()/people)
		r.gain = append(r.gain, 100*effect.Gain/people)
		if effect.Moved > 0 {
			r.stated = append(r.stated, 100*advice.ChanceOfHarm)
		}
	}
	return nil
}

func blind(p *pool.Pool) *pool.Pool {
	arrivals := *p
	arrivals.Truth, arrivals.People = pool.Matrix{}, slices.Clone(p.People)
	for i := range arrivals.People {
		arrivals.People[i].Outcome = pool.Unknown
	}
	return &arrivals
}

func percent(yes bool) float64 {
	if yes {
		return 100
	}
	return 0
}

// figure is a mean with its standard error.
type figure struct{ mean, err float64 }

func measure(values []float64) figure {
	mean, deviation := stat.MeanStdDev(values, nil)
	return figure{mean, stat.StdErr(deviation, float64(len(values)))}
}

// measureRepeats is measure for values that come in runs, each from another training.
// The error is that between the runs, if it is the larger.
func measureRepeats(values []float64, repeats int) figure {
	f, means := measure(values), make([]float64, repeats)
	for r := range means {
		means[r] = stat.Mean(share(values, r, repeats), nil)
	}
	if repeats > 1 {
		f.err = max(f.err, measure(means).err)
	}
	return f
}

// share returns part r of so many.
func share[T any](all []T, r, parts int) []T { return all[r*len(all)/parts : (r+1)*len(all)/parts] }

// average returns the mean of independent figures.
func average(figures []figure) (f figure) {
	count := float64(len(figures))
	for _, each := range figures {
		f.mean, f.err = f.mean+each.mean/count, math.Hypot(f.err, each.err/count)
	}
	return f
}

func (f figure) format(decimals int) string {
	return fmt.Sprintf("%.*f ± %.*f", decimals, f.mean, decimals, f.err)
}
