package main

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// scenario audits one seeded history.
type scenario func(ctx context.Context, seed uint64) (trial, error)

// published is the simulator as it stands.
func published(pools, size int, noise float64) scenario {
	return func(ctx context.Context, seed uint64) (trial, error) {
		settings := settingsFor(pools, noise, seed)
		settings.Size = size
		recorded, err := history(settings)
		if err != nil {
			return trial{}, err
		}
		return judge(ctx, recorded, nil)
	}
}

// noEffect gives each person one chance of work at every location, and scores that
// scatter widely around it, so that the matcher expects a large gain and has none.
func noEffect(pools int, noise float64) scenario {
	const scatter = 0.6
	return func(ctx context.Context, seed uint64) (trial, error) {
		recorded, err := history(settingsFor(pools, noise, seed))
		if err != nil {
			return trial{}, err
		}
		random := rand.New(rand.NewPCG(seed, 0))
		for _, p := range recorded {
			for i := range p.People {
				chance := stat.Mean(p.Truth.Row(i), nil)
				for l := range p.Locations {
					p.Truth.Set(i, l, chance)
					p.Scores.Set(i, l, min(chance*(1+scatter*(2*random.Float64()-1)), 1))
				}
				if p.People[i].Outcome = pool.Unemployed; random.Float64() < chance {
					p.People[i].Outcome = pool.Employed
				}
			}
		}
		return judge(ctx, recorded, nil)
	}
}

// deployment is a history that the matcher made.
type deployment struct {
	pools int
	// noise is that of the default policy, which is the baseline unless lottery is set.
	noise   float64
	lottery bool
	// earlierFit fits the models on as many pools that the default policy placed.
	earlierFit bool
}

func (d deployment) run(ctx context.Context, seed uint64) (trial, error) {
	settings := settingsFor(2*d.pools, d.noise, seed)
	var earlier []*pool.Pool
	if d.earlierFit {
		var err error
		if earlier, err = history(settingsFor(d.pools, d.noise, seed)); err != nil {
			return trial{}, err
		}
	}
	settings.Deployed = true
	recorded, err := history(settings)
	if err != nil {
		return trial{}, err
	}
	// The first half holds the same people as the earlier period.
	recorded = recorded[d.pools:]
	if d.lottery {
		if err := drawBaselines(recorded, seed); err != nil {
			return trial{}, err
		}
	}
	return judge(ctx, recorded, earlier)
}

func drawBaselines(pools []*pool.Pool, seed uint64) error {
	for _, p := range pools {
		drawn, err := solver.Lottery(p, seed)
		if err != nil {
			return err
		}
		for i, l := range drawn {
			p.People[i].Baseline = l
		}
	}
	return nil
}

// counts are how many of some seeded runs ended each way.
type counts struct {
	runs, coverUtility, coverGain, better, worse, poorOverlap int
	// claimed, gain and margin are means of the claimed gain, the estimated gain and half its interval.
	claimed, gain, margin float64
}

func repeat(ctx context.Context, run scenario, firstSeed uint64, runs int) (counts, error) {
	c := counts{runs: runs}
	for i := range runs {
		t, err := run(ctx, firstSeed+uint64(i))
		if err != nil {
			return counts{}, err
		}
		e := t.estimated
		tick(&c.coverUtility, t.coversUtility())
		tick(&c.coverGain, t.coversGain())
		tick(&c.better, e.Verdict == harm.Better)
		tick(&c.worse, e.Verdict == harm.Worse)
		tick(&c.poorOverlap, e.Overlap.Poor)
		c.claimed += *e.ClaimedGain / float64(runs)
		c.gain += *e.Gain / float64(runs)
		c.margin += (e.GainInterval[1] - e.GainInterval[0]) / 2 / float64(runs)
	}
	return c, nil
}

func tick(counter *int, condition bool) {
	if condition {
		*counter++
	}
}
