package main

import (
	"context"
	"errors"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

var features = []string{"age", "education", "region", "sex"}

func settingsFor(pools int, noise float64, seed uint64) simulate.Settings {
	settings := simulate.DefaultSettings()
	settings.Pools, settings.Noise, settings.Seed = pools, noise, seed
	return settings
}

func history(settings simulate.Settings) ([]*pool.Pool, error) {
	simulator, err := simulate.New(settings)
	if err != nil {
		return nil, err
	}
	pools := make([]*pool.Pool, settings.Pools)
	for i := range pools {
		if pools[i], err = simulator.Pool(i); err != nil {
			return nil, err
		}
	}
	return pools, nil
}

// withheld returns the pools as an agency would have them, without the true chances.
func withheld(pools []*pool.Pool) []*pool.Pool {
	blind := make([]*pool.Pool, len(pools))
	for i, p := range pools {
		blind[i] = new(*p)
		blind[i].Truth = pool.Matrix{}
	}
	return blind
}

// trial is one policy's audit with the true chances and without them.
type trial struct{ truth, estimated harm.PolicySummary }

func (t trial) coversUtility() bool { return covers(t.estimated.UtilityInterval, t.truth.Utility) }
func (t trial) coversGain() bool    { return covers(t.estimated.GainInterval, t.truth.Gain) }

func covers(interval *harm.Interval, value *float64) bool {
	return interval[0] <= *value && *value <= interval[1]
}

// judge audits the matcher, or the deployed matcher if the pools have a baseline.
// It fits the models on the earlier pools or, with none, cross-fits them.
func judge(ctx context.Context, pools, earlier []*pool.Pool) (trial, error) {
	request := audit.Request{Pools: pool.Of(pools...), Settings: api.AuditSettings{Features: features}}
	if earlier != nil {
		request.Earlier = pool.Of(earlier...)
	}
	truth, truthErr := audit.Run(ctx, request)
	request.Settings.IgnoreTruth = true
	estimated, err := audit.Run(ctx, request)
	if err := errors.Join(truthErr, err); err != nil {
		return trial{}, err
	}
	return trial{subject(truth.Summary), subject(estimated.Summary)}, nil
}

func subject(summary harm.Summary) harm.PolicySummary { return summary.Policies[summary.Names()[0]] }
