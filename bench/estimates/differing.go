package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/pool"
)

// withLevels simulates pools that each add a normal level of their own to the log-odds
// of every true chance. The scores know nothing of it.
func withLevels(pools int, noise, spread float64, seed uint64) ([]*pool.Pool, error) {
	recorded, err := history(settingsFor(pools, noise, seed))
	random := rand.New(rand.NewPCG(seed, 0))
	for _, p := range recorded {
		odds := math.Exp(spread * random.NormFloat64())
		for at, chance := range p.Truth.Data {
			p.Truth.Data[at] = odds * chance / (1 - chance + odds*chance)
		}
		for i := range p.People {
			person := &p.People[i]
			if person.Outcome = pool.Unemployed; random.Float64() < p.Truth.At(i, person.Location) {
				person.Outcome = pool.Employed
			}
		}
	}
	return recorded, err
}

// reading is an audit of the matcher and hindsight, with each pool's gain under the matcher.
type reading struct {
	harm.Tally
	gains []float64
}

func (r *reading) add(p *pool.Pool, policies []harm.Policy, estimates *harm.Estimates) error {
	results, err := r.Add(p, policies, estimates)
	if err == nil {
		r.gains = append(r.gains, *results[0].ExpectedGain)
	}
	return err
}

func (r *reading) of(name string) harm.PolicySummary { return r.Summary().Policies[name] }

// miss is the root mean square error of the pools' gains, in jobs.
func (r *reading) miss(truth *reading) float64 {
	var squares float64
	for i, gain := range r.gains {
		squares += (gain - truth.gains[i]) * (gain - truth.gains[i])
	}
	return math.Sqrt(squares / float64(len(r.gains)))
}

// readings are one history's, by the true chances and by estimates with and without the pool effect.
type readings struct{ truth, with, without reading }

func readLevels(ctx context.Context, pools int, noise, spread float64, seed uint64) (*readings, error) {
	recorded, err := withLevels(pools, noise, spread, seed)
	if err != nil {
		return nil, err
	}
	blind := withheld(recorded)
	models, err := estimate.Fit(ctx, pool.Of(blind...), estimate.Options{Features: features, CrossFit: true})
	if err != nil {
		return nil, err
	}
	var r readings
	for i, p := range blind {
		choices, err := policy.Set{Yardsticks: true}.Place(p)
		if err != nil {
			return nil, err
		}
		policies := []harm.Policy{choices[0].Policy, choices[len(choices)-1].Policy}
		if err := r.truth.add(recorded[i], policies, nil); err != nil {
			return nil, err
		}
		for into, shown := range map[*reading]*pool.Pool{&r.with: p, &r.without: withoutOutcomes(p)} {
			var estimates harm.Estimates
			if estimates.Outcome, estimates.Placement, err = models.Predict(shown); err != nil {
				return nil, err
			}
			if err := into.add(p, policies, &estimates); err != nil {
				return nil, err
			}
		}
	}
	return &r, nil
}

// withoutOutcomes leaves the models nothing to tell a pool's level by.
func withoutOutcomes(p *pool.Pool) *pool.Pool {
	hidden := *p
	hidden.People = slices.Clone(p.People)
	for i := range hidden.People {
		hidden.People[i].Outcome = pool.Unknown
	}
	return &hidden
}

func differing(ctx context.Context, seed uint64) error {
	heading("2,000 pools with levels of their own, at noise 0.75; gains in points", "spread", "chances", "harmed",
		"error of a pool's gain", "matcher's gain", "hindsight's gain", "dispersion")
	for _, spread := range []float64{0, 0.25, 0.5, 1} {
		r, err := readLevels(ctx, 2000, 0.75, spread, seed)
		if err != nil {
			return err
		}
		truth := r.truth.of(harm.Matcher)
		fmt.Printf("| %g | true | %.1f%% | | %+.2f | %+.2f | |\n", spread, 100**truth.HarmedShare, 100**truth.Gain,
			100**r.truth.of(harm.Hindsight).Gain)
		for j, e := range []*reading{&r.with, &r.without} {
			matcher := e.of(harm.Matcher)
			fmt.Printf("| | %s the effect | %.1f%% | %.1f | %s | %+.2f | %.1f |\n", []string{"with", "without"}[j],
				100**matcher.HarmedShare, e.miss(&r.truth), gainWithInterval(matcher), 100**e.of(harm.Hindsight).Gain,
				e.Summary().Dispersion.Ratio)
		}
	}
	return nil
}
