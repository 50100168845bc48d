package packing

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomProblem(seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	p := Problem{Largest: 1, Capacity: make([]int, 2+random.IntN(3))}
	unit := []int{1, 1, 1, 23, 1000}[random.IntN(5)]
	for range 4 + random.IntN(6) {
		size := unit*(1+random.IntN(6)) + random.IntN(2)
		p.Size = append(p.Size, size)
		p.Capacity[random.IntN(len(p.Capacity))] += size + random.IntN(3) - 1
		for range p.Capacity {
			p.Score = append(p.Score, []float64{math.NaN(), 0.5, random.Float64(), random.Float64()}[random.IntN(4)])
		}
	}
	return p
}

// bestByPeople returns the best score for each number of people that can be placed.
func bestByPeople(p Problem) map[int]float64 {
	best, room := map[int]float64{}, slices.Clone(p.Capacity)
	var extend func(j, people int, score float64)
	extend = func(j, people int, score float64) {
		if j == len(p.Size) {
			best[people] = max(best[people], score)
			return
		}
		extend(j+1, people, score)
		for l, gain := range p.Score[j*len(room) : (j+1)*len(room)] {
			room[l] -= p.Size[j]
			if room[l] >= 0 && !math.IsNaN(gain) {
				extend(j+1, people+p.Size[j], score+gain)
			}
			room[l] += p.Size[j]
		}
	}
	extend(0, 0, 0)
	return best
}

func measure(t *testing.T, p Problem, at []int) (people int, score float64) {
	t.Helper()
	room := slices.Clone(p.Capacity)
	for j, l := range at {
		if l < len(room) {
			room[l], people, score = room[l]-p.Size[j], people+p.Size[j], score+p.Score[j*len(room)+l]
		}
	}
	require.GreaterOrEqual(t, slices.Min(room), 0)
	require.False(t, math.IsNaN(score))
	return people, score
}

func TestClaimsHoldWhereverTheSearchStops(t *testing.T) {
	var s Solver
	gaps, doubts := 0, 0
	for seed := range uint64(1500) {
		p := randomProblem(seed)
		best, most := bestByPeople(p), 0
		for people := range best {
			most = max(most, people)
		}
		for _, p.Effort = range []int{1, 20, 200, 2000, 0} {
			r := s.Solve(p)
			people, score := measure(t, p, r.At)
			require.GreaterOrEqual(t, score+r.Gap, best[people]-1e-7, "seed %d, effort %d", seed, p.Effort)
			require.True(t, people == most || !r.MostPlaced, "seed %d, effort %d", seed, p.Effort)
			if p.Effort == 0 {
				require.True(t, r.MostPlaced && r.Gap < 1e-5, "seed %d", seed)
			}
			if score < best[people]-1e-3 {
				gaps++
			}
			if people < most {
				doubts++
			}
		}
	}
	require.Greater(t, min(gaps, doubts), 100, "too few searches stopped short to test the claims")
}

func TestLocalSearchAlone(t *testing.T) {
	no := math.NaN()
	for name, test := range map[string]struct {
		Problem
		start, want []int
	}{
		"move": {Problem{Score: []float64{0, 1}, Size: []int{2}, Capacity: []int{2, 2}}, []int{0}, []int{1}},
		"swap of one for two": {
			Problem{Score: []float64{0, 1, 1, 0, 1, 0}, Size: []int{3, 1, 2}, Capacity: []int{3, 3}},
			[]int{0, 1, 1}, []int{1, 0, 0},
		},
		"closed chain": {
			Problem{Score: []float64{0, 1, no, no, 0, 1, 1, no, 0}, Size: []int{2, 2, 2}, Capacity: []int{2, 2, 2}},
			[]int{0, 1, 2}, []int{1, 2, 0},
		},
		"chain that makes room": {
			Problem{Score: []float64{0, no, no, 1, 0, no, no, 1, 0}, Size: []int{4, 3, 2}, Capacity: []int{4, 3, 2}},
			[]int{3, 0, 1}, []int{0, 1, 2},
		},
	} {
		t.Run(name, func(t *testing.T) {
			var s Solver
			test.Largest = 1
			s.instance.load(test.Problem)
			s.tree.load(&s.instance)
			s.tree.at, s.tree.best = test.start, s.instance.objective(test.start)
			s.chains.search(&s.tree, 100_000)
			require.Equal(t, test.want, s.tree.at)
		})
	}
}

func TestAnInfeasibleKnownPlacementIsIgnored(t *testing.T) {
	p := Problem{Score: []float64{1, 1, 1, 1, math.NaN(), 1}, Largest: 1, Size: []int{2, 2, 2}, Capacity: []int{3, 3}}
	for _, p.Known = range [][]int{{0, 1, 1}, {2, 1, 0}} {
		people, _ := measure(t, p, new(Solver).Solve(p).At)
		require.Equal(t, 4, people)
	}
}
