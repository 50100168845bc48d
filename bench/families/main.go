// Command families compares the placing of families with SciPy's HiGHS.
package main

import (
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/solver"
)

type request struct {
	Problems  []problem `json:"problems"`
	TimeLimit float64   `json:"time_limit"`
}

type answer struct {
	Seconds  float64 `json:"seconds"`
	Placed   int     `json:"placed"`
	Score    float64 `json:"score"`
	Finished bool    `json:"finished"`
}

func main() {
	limit := flag.Float64("limit", 15, "seconds that HiGHS may take for each pool")
	weeks := flag.Int("weeks", 26, "weeks of the agency's history")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	peer.Main(func(string) (*peer.Table, error) {
		problems, err := references(40)
		if err != nil {
			return nil, err
		}
		usual, noSingles := []int{1, 1, 1, 1, 2, 3, 3, 4, 5, 6}, []int{2, 3, 3, 4, 4, 5, 5, 6, 7, 8}
		problems = append(problems,
			tight("families", 100, 10, usual), tight("families", 500, 21, usual), tight("no singles", 500, 21, noSingles))
		history, err := agencyWeeks(4000, *weeks)
		if err != nil {
			return nil, err
		}
		table := peer.NewTable("Placing families, on one thread",
			"cases x locations", "matchaudit", "HiGHS", "speed-up", "people, ours / HiGHS", "least score against HiGHS", "widest proven gap")
		answers, err := peer.Run[[]answer]("bench/families/families_peer.py", request{slices.Concat(problems, history), *limit}, peer.OneThread...)
		if err != nil {
			return nil, err
		}
		for i, p := range problems {
			if err := compare(table, p.Name, problems[i:i+1], answers[i:]); err != nil {
				return nil, err
			}
		}
		return table, compare(table, fmt.Sprintf("agency, %d weeks of about 77x20", len(history)), history, answers[len(problems):])
	})
}

// compare adds one row for some problems: the sums of their times and people, and their worst score and gap.
func compare(table *peer.Table, name string, problems []problem, answers []answer) error {
	var seconds, gap float64
	var placed int
	total, against := answer{Finished: true}, math.Inf(1)
	for i, p := range problems {
		var ours solver.Matching
		cases, theirs := p.pool(), answers[i]
		took, err := peer.Median(3, func() (err error) {
			ours, err = solver.Match(cases)
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
		same := ours.Placed == theirs.Placed
		if ours.MostPlaced && theirs.Placed > ours.Placed || same && theirs.Score > ours.Score+ours.Gap+1e-5 {
			return fmt.Errorf("%s: HiGHS places %d for %v, which beats our proven bound", p.Name, theirs.Placed, theirs.Score)
		}
		if same {
			against = min(against, ours.Score/theirs.Score)
		}
		seconds += took
		placed += ours.Placed
		gap = max(gap, ours.Gap/ours.Score)
		total = answer{Seconds: total.Seconds + theirs.Seconds, Placed: total.Placed + theirs.Placed, Finished: total.Finished && theirs.Finished}
	}
	time, score := peer.Seconds(total.Seconds), "n/a"
	if !total.Finished {
		time += " (stopped)"
	}
	if !math.IsInf(against, 1) {
		score = fmt.Sprintf("%.3f%%", 100*against)
	}
	table.Add(name, peer.Seconds(seconds), time, peer.Ratio(total.Seconds/seconds),
		fmt.Sprintf("%d / %d", placed, total.Placed), score, fmt.Sprintf("%.3f%%", 100*gap))
	return nil
}
