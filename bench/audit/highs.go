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

// timeHiGHS returns the peer's seconds for four matchings of a pool, whose optima must be ours.
func timeHiGHS(small int) (float64, error) {
	pools, err := history.Published(min(sampled, small))
	if err != nil {
		return 0, err
	}
	var problems []problem
	var totals []float64
	for _, p := range pools {
		repaired, err := solver.Repair(p, policy.Margin)
		if err != nil {
			return 0, err
		}
		// The matcher, the oracle, the repair's duals and the repair's check.
		for _, scores := range []pool.Matrix{p.Scores, p.Truth, p.Scores, repaired.Scores} {
			matching, err := solver.Match(p.WithScores(scores))
			if err != nil {
				return 0, err
			}
			problems = append(problems, problem{scores.Data, p.Capacity})
			totals = append(totals, matching.Score)
		}
	}
	theirs, err := peer.Run[peer.Optima]("bench/audit/audit_peer.py", problems, peer.OneThread...)
	if err != nil {
		return 0, err
	}
	return theirs.Seconds / float64(len(pools)), theirs.Check(totals, 1e-5, 0)
}
