package ridge

import (
	"github.com/matchaudit/matchaudit/internal/simd"
	"github.com/matchaudit/matchaudit/models/internal/design"
)

// Curvature adds up squares of regressors where each person is observed at every location at once.
// It gives what Sums.Add would, with a response of 0, in one pass over a person's terms for all locations.
type Curvature struct {
	Layout
	// squares holds, for each half of the arms that has data, an upper triangle whose entries go by location.
	squares           [design.Halves][]float64
	weights, weighted []float64
}

// NewCurvature returns that of no data.
func NewCurvature(y Layout) *Curvature {
	return &Curvature{Layout: y, weights: make([]float64, y.Locations), weighted: make([]float64, y.Locations)}
}

// row returns the entries of one column with each column from there on.
func (c *Curvature) row(half, column int) simd.Rows {
	// The rows are indexed from column 0, so each starts that much before its diagonal.
	before := column*len(c.Kinds) - column*(column+1)/2
	return simd.Rows{Data: c.squares[half][before*c.Locations:], Stride: c.Locations}
}

// Add records person i at each location, with scale times that location's weight.
func (c *Curvature) Add(t *design.Table, i int, weights []float64, scale float64) {
	terms, pairs := t.Terms(i), t.Pairs[i*t.K:(i+1)*t.K]
	for half := range t.Halves(i) {
		if width := len(c.Kinds); c.squares[half] == nil {
			c.squares[half] = make([]float64, width*(width+1)/2*c.Locations)
		}
		t.InHalf(c.weights, half, i, weights, scale)
		c.addScores(half, pairs, terms)
		for j, first := range terms {
			for l, weight := range c.weights[:len(c.weighted)] {
				c.weighted[l] = weight * first.Value
			}
			c.row(half, first.Index).Scatter(c.weighted, terms[j:])
		}
		for l := 0; t.Recommendation > 0 && l < len(pairs); l++ {
			if pairs[l].Recommended {
				c.addRecommendation(half, l, t.Recommendation, t.Regressors(nil, i, l))
			}
		}
	}
}

// addScores fills the rows of the two columns that differ between a person's locations.
func (c *Curvature) addScores(half int, pairs []design.Pair, terms []design.Term) {
	k := len(pairs)
	standard, relative := c.row(half, design.Standard), c.row(half, design.Relative)
	own, crossed := standard.Row(design.Standard, k), standard.Row(design.Relative, k)
	for l, pair := range pairs {
		c.weighted[l] = c.weights[l] * pair.Standard
		own[l] += c.weighted[l] * pair.Standard
		crossed[l] += c.weighted[l] * pair.Relative
	}
	standard.Scatter(c.weighted, terms)
	own = relative.Row(design.Relative, k)
	for l, pair := range pairs {
		c.weighted[l] = c.weights[l] * pair.Relative
		own[l] += c.weighted[l] * pair.Relative
	}
	relative.Scatter(c.weighted, terms)
}

func (c *Curvature) addRecommendation(half, l, column int, regressors []design.Term) {
	for _, term := range regressors {
		c.row(half, term.Index).Row(column, c.Locations)[l] += c.weights[l] * term.Value
	}
}

// Sums returns the statistics by arm.
func (c *Curvature) Sums() *Sums {
	s, width := NewSums(c.Layout), len(c.Kinds)
	for a := range s.grams {
		half, l := a/c.Locations, a%c.Locations
		if c.squares[half] == nil || c.row(half, design.Intercept).Row(design.Intercept, c.Locations)[l] == 0 {
			continue
		}
		s.grams[a] = make([]float64, width*width)
		for first := range width {
			row := c.row(half, first)
			for second := first; second < width; second++ {
				s.grams[a][first*width+second] = row.Data[second*row.Stride+l]
			}
		}
	}
	return s
}
