package main

import (
	"math"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matchaudit/matchaudit/pool"
)

// example is a job seeker as a classifier sees them.
type example struct {
	x    []float64
	work float64
}

// learner fits a classifier for one location.
type learner func(examples []example, random *rand.Rand) func(x []float64) float64

// encode returns an intercept, the age and an indicator for each other value.
func encode(seekers []seeker) [][]float64 {
	columns := map[string]int{}
	categories := []string{"education", "language", "origin", "sex"}
	for _, s := range seekers {
		for _, name := range categories {
			if key := name + s.attribute(name); columns[key] == 0 {
				columns[key] = len(columns) + 2
			}
		}
	}
	rows := make([][]float64, len(seekers))
	for i, s := range seekers {
		age, _ := strconv.ParseFloat(s.attribute("age"), 64) // The simulator writes numbers.
		rows[i] = make([]float64, len(columns)+2)
		rows[i][0], rows[i][1] = 1, (age-35)/10
		for _, name := range categories {
			rows[i][columns[name+s.attribute(name)]] = 1
		}
	}
	return rows
}

// rescore replaces the scores of the people who are scored by those of a classifier for each location.
func (r *record) rescore(learn learner, fitted, scored func(seeker) bool) {
	seekers := seekersOf(r.pools)
	rows := encode(seekers)
	examples := make([][]example, len(r.pools[0].Locations))
	for i, s := range seekers {
		if fitted(s) {
			examples[s.Location] = append(examples[s.Location], example{rows[i], s.Work()})
		}
	}
	for l := range examples {
		predict := func([]float64) float64 { return 0.3 }
		if len(examples[l]) > 0 {
			predict = learn(examples[l], r.random)
		}
		for i, s := range seekers {
			if scored(s) && !pool.IsForbidden(s.scores()[l]) {
				s.scores()[l] = math.Round(1e4*predict(rows[i])) / 1e4
			}
		}
	}
}

func everyone(seeker) bool { return true }

// logistic is a logistic regression with a ridge penalty of 1 on all but the intercept, fitted by Newton's method.
func logistic(examples []example, _ *rand.Rand) func([]float64) float64 {
	const steps, interceptPenalty = 6, 1e-6
	width := len(examples[0].x)
	weights := make([]float64, width)
	predict := func(x []float64) float64 { return 1 / (1 + math.Exp(-floats.Dot(weights, x))) }
	for range steps {
		gradient, curvature := make([]float64, width), make([]float64, width*width)
		for j := range width {
			penalty := max(min(float64(j), 1), interceptPenalty)
			gradient[j], curvature[j*width+j] = -penalty*weights[j], penalty
		}
		for _, e := range examples {
			p := predict(e.x)
			for j, x := range e.x {
				if x != 0 {
					gradient[j] += (e.work - p) * x
					floats.AddScaled(curvature[j*width:(j+1)*width], p*(1-p)*x, e.x)
				}
			}
		}
		var step mat.VecDense
		if step.SolveVec(mat.NewDense(width, width, curvature), mat.NewVecDense(width, gradient)) != nil {
			break
		}
		floats.Add(weights, step.RawVector().Data)
	}
	return predict
}

// node is a tree, or a leaf if it has no branches.
type node struct {
	column      int
	cut, mean   float64
	below, over *node
}

// forest is a forest of randomised trees on bootstrap samples, with at least three people in a leaf.
func forest(examples []example, random *rand.Rand) func([]float64) float64 {
	trees := make([]*node, 12)
	for t := range trees {
		drawn := make([]example, len(examples))
		for i := range drawn {
			drawn[i] = examples[random.IntN(len(examples))]
		}
		trees[t] = grow(drawn, random)
	}
	return func(x []float64) (score float64) {
		for _, at := range trees {
			for at.below != nil {
				if x[at.column] <= at.cut {
					at = at.below
				} else {
					at = at.over
				}
			}
			score += at.mean / float64(len(trees))
		}
		return score
	}
}

func grow(examples []example, random *rand.Rand) *node {
	const leaf, tries = 3, 30
	at := &node{}
	for _, e := range examples {
		at.mean += e.work / float64(len(examples))
	}
	for try := 0; try < tries && len(examples) >= 2*leaf; try++ {
		// Age is the one column that can be cut again and again, so it is tried more often.
		at.column = max(random.IntN(len(examples[0].x)+4)-4, 1)
		at.cut = examples[random.IntN(len(examples))].x[at.column]
		below := 0
		for i, e := range examples {
			if e.x[at.column] <= at.cut {
				examples[i], examples[below] = examples[below], e
				below++
			}
		}
		if min(below, len(examples)-below) >= leaf {
			at.below, at.over = grow(examples[:below], random), grow(examples[below:], random)
			break
		}
	}
	return at
}

// crossFit scores each of five folds of the pools by a classifier that was fitted on the other four.
func (r *record) crossFit(learn learner) {
	const folds = 5
	fold := map[*pool.Pool]int{}
	for i, p := range r.pools {
		fold[p] = i % folds
	}
	for f := range folds {
		r.rescore(learn, func(s seeker) bool { return fold[s.pool] != f }, func(s seeker) bool { return fold[s.pool] == f })
	}
}
