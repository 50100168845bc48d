// Command matching times one matching with duals against POT's network simplex.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"

	"github.com/matchaudit/matchaudit/bench/internal/history"
	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

type request struct {
	Scores     string  `json:"scores"` // a file of little-endian float64
	Capacities [][]int `json:"capacities"`
	Repeats    int     `json:"repeats"`
}

func main() {
	people := flag.Int("people", 100_000, "people in the large pool")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	peer.Main(func(dir string) (*peer.Table, error) {
		small, err := history.Published(50)
		if err != nil {
			return nil, err
		}
		table := peer.NewTable("One matching with duals, on one thread", "people x locations", "matchaudit", "POT", "speed-up")
		if err := compare(table, dir, small, 101); err != nil {
			return nil, err
		}
		return table, compare(table, dir, []*pool.Pool{large(max(*people, 1), 50)}, 1)
	})
}

// compare adds a row with the median time of a pass over the pools, per pool.
func compare(table *peer.Table, dir string, pools []*pool.Pool, repeats int) error {
	scores := make([]float64, len(pools))
	ours, err := peer.Median(repeats, func() error {
		for i, p := range pools {
			matching, err := solver.Match(p)
			if err != nil {
				return err
			}
			scores[i] = matching.Score
		}
		return nil
	})
	if err != nil {
		return err
	}
	theirs, err := runPOT(dir, pools, repeats)
	if err != nil {
		return err
	}
	count := float64(len(pools))
	table.Add(fmt.Sprintf("%d x %d", len(pools[0].People), len(pools[0].Locations)),
		peer.Seconds(ours/count), peer.Seconds(theirs.Seconds/count), peer.Ratio(theirs.Seconds/ours))
	return theirs.Check(scores, 0, 1e-9)
}

func runPOT(dir string, pools []*pool.Pool, repeats int) (peer.Optima, error) {
	r := request{Scores: filepath.Join(dir, "scores"), Repeats: repeats}
	var data []byte
	for _, p := range pools {
		r.Capacities = append(r.Capacities, p.Capacity)
		for _, score := range p.Scores.Data {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(score))
		}
	}
	if err := os.WriteFile(r.Scores, data, 0o600); err != nil {
		return peer.Optima{}, err
	}
	return peer.Run[peer.Optima]("bench/matching/matching_peer.py", r, peer.OneThread...)
}

// large returns a full pool whose scores add a person's part, a location's and noise.
func large(people, locations int) *pool.Pool {
	random := rand.New(rand.NewPCG(1, 1))
	p := &pool.Pool{Capacity: make([]int, locations), Scores: pool.NewMatrix(people, locations)}
	market := make([]float64, locations)
	for l := range market {
		p.Locations = append(p.Locations, fmt.Sprint(l))
		market[l] = 0.3 * random.Float64()
	}
	for i := range people {
		p.People = append(p.People, pool.NewPerson(fmt.Sprint(i)))
		p.Capacity[random.IntN(locations)]++
		skill := 0.4 * random.Float64()
		for l := range market {
			p.Scores.Set(i, l, skill+market[l]+0.3*random.Float64())
		}
	}
	return p
}
