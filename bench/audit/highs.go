package main

import (
	"github.com/matchaudit/matchaudit/bench/internal/history"
	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// sampled is the number of pools that the peer solves. All of them would take it minutes.
const sampled = 200

type problem struct {
	Scores   []float64 `json:"scores"`
	Capacity []int     `json:"capacity"`
}

// highs returns a contender whose time is the peer's for four matchings of so many pools. Its optima must be ours.
func highs(count int) (contender, error) {
	pools, err := history.Published(min(sampled, count))
	if err != nil {
		return nil, err
	}
	var problems []problem
	var totals []float64
	for _, p := range pools {
		repaired, err := solver.Repair(p, policy.Margin)
		if err != nil {
			return nil, err
		}
		// The matcher, the oracle, the repair's duals and the repair's check.
		for _, scores := range []pool.Matrix{p.Scores, p.Truth, p.Scores, repaired.Scores} {
			matching, err := solver.Match(p.WithScores(scores))
			if err != nil {
				return nil, err
			}
			problems = append(problems, problem{scores.Data, p.Capacity})
			totals = append(totals, matching.Score)
		}
	}
	return func() (measure, error) {
		theirs, err := peer.Run[peer.Optima]("bench/audit/audit_peer.py", problems, peer.OneThread...)
		if err != nil {
			return measure{}, err
		}
		return measure{seconds: theirs.Seconds * float64(count) / float64(len(pools))}, theirs.Check(totals, 1e-5, 0)
	}, nil
}
