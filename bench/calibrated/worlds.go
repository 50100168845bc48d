package main

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

// world is the published simulation, or a departure from it.
type world struct {
	name      string
	bias      float64
	overrated []string
	// alter changes a simulated pool.
	alter func(p *pool.Pool, noise float64, random *rand.Rand) error
}

var worlds = []world{
	{name: "bias 0"},
	{name: "bias 0.3", bias: 0.3},
	{name: "bias 0.9", bias: 0.9},
	{name: "other half overrated", bias: 0.6, overrated: []string{"Florida", "Maryland", "New Jersey", "Pennsylvania", "Texas"}},
	{name: "errors by group", alter: errByGroup},
	{name: "random errors", alter: errAtRandom},
	{name: "caseworkers with other aims", bias: 0.6, alter: placeForOtherAims},
}

// simulate returns a long history and the pools to test on.
func (s study) simulate(w world, noise float64, seed uint64, tests int) (history, test []*pool.Pool, err error) {
	length := s.long + s.long/8
	simulator, err := simulate.New(simulate.Settings{
		Pools: length + tests, Size: 100, Noise: noise, Bias: w.bias, Seed: seed, Overrated: w.overrated,
	})
	if err != nil {
		return nil, nil, err
	}
	random := rand.New(rand.NewPCG(seed, 0))
	var pools []*pool.Pool
	for p, err := range simulator.Pools() {
		if err == nil && w.alter != nil {
			err = w.alter(p, noise, random)
		}
		if err != nil {
			return nil, nil, err
		}
		if len(pools) < length {
			p.Truth = pool.Matrix{}
		}
		pools = append(pools, p)
	}
	return pools[:length], pools[length:], nil
}

// leaning returns a fixed, arbitrary number from -1 to 1 for a location and a group by two attributes.
func leaning(p *pool.Pool, i, l int, first, second string) float64 {
	value := func(name string) string { return p.People[i].Attributes[slices.Index(p.AttributeNames, name)] }
	key := fnv.New64a()
	key.Write([]byte(value(first) + value(second) + p.Locations[l]))
	return float64(rand.NewPCG(key.Sum64(), 0).Uint64()>>11)/(1<<52) - 1
}

// rescore replaces each score with a function of its pair.
func rescore(p *pool.Pool, score func(i, l int) float64) {
	for i := range p.People {
		for l := range p.Locations {
			p.Scores.Set(i, l, min(max(score(i, l), 0), 1))
		}
	}
}

// errByGroup misjudges each group by sex and education at each location, by up to 30%.
func errByGroup(p *pool.Pool, _ float64, _ *rand.Rand) error {
	rescore(p, func(i, l int) float64 { return p.Truth.At(i, l) * (1 + 0.3*leaning(p, i, l, "sex", "education")) })
	return nil
}

// errAtRandom adds normal errors to the scores, so that caseworkers know more than any model can.
func errAtRandom(p *pool.Pool, _ float64, random *rand.Rand) error {
	rescore(p, func(i, l int) float64 { return p.Truth.At(i, l) + 0.05*random.NormFloat64() })
	return nil
}

// placeForOtherAims has caseworkers follow a liking by age and sex that has nothing
// to do with work, and draws the outcomes again.
func placeForOtherAims(p *pool.Pool, noise float64, random *rand.Rand) error {
	liked := p.WithScores(p.Scores.Clone())
	rescore(liked, func(i, l int) float64 { return 0.5 + 0.1*leaning(p, i, l, "age", "sex") + 0.05*random.NormFloat64() })
	matching, err := solver.Match(liked)
	if err != nil {
		return err
	}
	at, shuffled := matching.Placement, random.Perm(len(p.People))[:int(noise*float64(len(p.People)))]
	random.Shuffle(len(shuffled), func(a, b int) { at[shuffled[a]], at[shuffled[b]] = at[shuffled[b]], at[shuffled[a]] })
	for i, l := range at {
		p.People[i].Location, p.People[i].Outcome = l, pool.Unemployed
		if random.Float64() < p.Truth.At(i, l) {
			p.People[i].Outcome = pool.Employed
		}
	}
	return nil
}
