// Command families compares the placing of families with SciPy's HiGHS.
package main

import (
	"flag"
	"fmt"
	"runtime"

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
		answers, err := peer.Run[[]answer]("bench/families/families_peer.py", request{problems, *limit}, peer.OneThread...)
		if err != nil {
			return nil, err
		}
		table := peer.NewTable("Placing families, on one thread",
			"cases x locations", "matchaudit", "HiGHS", "speed-up", "people, ours / HiGHS", "score against HiGHS", "proven gap")
		for i, p := range problems {
			if err := compare(table, p, answers[i]); err != nil {
				return nil, fmt.Errorf("%s: %w", p.Name, err)
			}
		}
		return table, nil
	})
}

func compare(table *peer.Table, p problem, theirs answer) error {
	var ours solver.Matching
	cases := p.pool()
	seconds, err := peer.Median(3, func() (err error) {
		ours, err = solver.Match(cases)
		return err
	})
	if err != nil {
		return err
	}
	same := ours.Placed == theirs.Placed
	if ours.MostPlaced && theirs.Placed > ours.Placed || same && theirs.Score > ours.Score+ours.Gap+1e-5 {
		return fmt.Errorf("HiGHS places %d for %v, which beats our proven bound", theirs.Placed, theirs.Score)
	}
	time, against := peer.Seconds(theirs.Seconds), "n/a"
	if !theirs.Finished {
		time += " (stopped)"
	}
	if same {
		against = fmt.Sprintf("%.3f%%", 100*ours.Score/theirs.Score)
	}
	table.Add(p.Name, peer.Seconds(seconds), time, peer.Ratio(theirs.Seconds/seconds),
		fmt.Sprintf("%d / %d", ours.Placed, theirs.Placed), against, fmt.Sprintf("%.3f%%", 100*ours.Gap/ours.Score))
	return nil
}
