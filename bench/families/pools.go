package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"

	"github.com/matchaudit/matchaudit/pool"
)

// problem is a pool in the form of the solver's test data. A nil score forbids its pair.
type problem struct {
	Name     string       `json:"name"`
	Scores   [][]*float64 `json:"scores"`
	Capacity []int        `json:"capacity"`
	Sizes    []int        `json:"sizes"`
}

func (p problem) pool() *pool.Pool {
	out := &pool.Pool{ID: p.Name, Capacity: p.Capacity, Scores: pool.NewMatrix(len(p.Sizes), len(p.Capacity))}
	for l := range p.Capacity {
		out.Locations = append(out.Locations, fmt.Sprint(l))
	}
	for i, row := range p.Scores {
		out.People = append(out.People, pool.NewPerson(fmt.Sprint(i)))
		out.People[i].Size = p.Sizes[i]
		for l, score := range row {
			out.Scores.Set(i, l, *cmp.Or(score, new(pool.Forbidden())))
		}
	}
	return out
}

// references returns the solver's test problems that have at least so many families.
func references(cases int) ([]problem, error) {
	data, err := os.ReadFile("solver/testdata/solver_cases.jsonl")
	if err != nil {
		return nil, err
	}
	var problems []problem
	for line := range bytes.Lines(data) {
		var p problem
		if err := json.Unmarshal(line, &p); err != nil {
			return nil, err
		}
		if len(p.Sizes) >= cases {
			problems = append(problems, p)
		}
	}
	return problems, nil
}

// tight returns a caseload that fits only if every location is filled exactly.
func tight(kind string, cases, locations int, sizes []int) problem {
	random := rand.New(rand.NewPCG(1, 1))
	p := problem{Name: fmt.Sprintf("%s %dx%d, +0 places", kind, cases, locations), Capacity: make([]int, locations)}
	market := make([]float64, locations)
	for l := range market {
		market[l] = 0.3 * random.Float64()
	}
	for range cases {
		size, home, skill := sizes[random.IntN(len(sizes))], random.IntN(locations), 0.4*random.Float64()
		adults := float64((size + 1) / 2)
		row := make([]*float64, locations)
		for l := range row {
			if l == home || random.IntN(5) > 0 {
				row[l] = new(adults * (skill + market[l] + 0.3*random.Float64()))
			}
		}
		p.Scores = append(p.Scores, row)
		p.Sizes = append(p.Sizes, size)
		p.Capacity[home] += size
	}
	return p
}
