package main

import (
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"github.com/matchaudit/matchaudit/bench/internal/history"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

// world is the published simulation, or a departure from it.
type world struct {
	name      string
	bias      float64
	overrated []string
	change    history.Change
}

var worlds = []world{
	{name: "bias 0"},
	{name: "bias 0.3", bias: 0.3},
	{name: "bias 0.9", bias: 0.9},
	{name: "other half overrated", bias: 0.6, overrated: []string{"Florida", "Maryland", "New Jersey", "Pennsylvania", "Texas"}},
	{name: "errors by group", change: errByGroup},
	{name: "random errors", change: errAtRandom},
	{name: "caseworkers with other aims", bias: 0.6, change: placeForOtherAims},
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
func errByGroup(p *pool.Pool, _ simulate.Settings, _ *rand.Rand) error {
	rescore(p, func(i, l int) float64 { return p.Truth.At(i, l) * (1 + 0.3*leaning(p, i, l, "sex", "education")) })
	return nil
}

// errAtRandom adds normal errors to the scores, so that caseworkers know more than any model can.
func errAtRandom(p *pool.Pool, _ simulate.Settings, random *rand.Rand) error {
	rescore(p, func(i, l int) float64 { return p.Truth.At(i, l) + 0.05*random.NormFloat64() })
	return nil
}

// placeForOtherAims has caseworkers follow a liking by age and sex that has nothing
// to do with work, and draws the outcomes again.
func placeForOtherAims(p *pool.Pool, settings simulate.Settings, random *rand.Rand) error {
	liked := p.WithScores(p.Scores.Clone())
	rescore(liked, func(i, l int) float64 { return 0.5 + 0.1*leaning(p, i, l, "age", "sex") + 0.05*random.NormFloat64() })
	matching, err := solver.Match(liked)
	if err != nil {
		return err
	}
	at := matching.Placement
	shuffled := random.Perm(len(p.People))[:int(settings.Noise*float64(len(p.People)))]
	random.Shuffle(len(shuffled), func(a, b int) { at[shuffled[a]], at[shuffled[b]] = at[shuffled[b]], at[shuffled[a]] })
	for i, l := range at {
		p.People[i].Location = l
		history.Redraw(p, i, random)
	}
	return nil
}
