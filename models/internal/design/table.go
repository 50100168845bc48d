package design

import (
	"math"
	"slices"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/pool"
)

// Term is a regressor that is not zero.
type Term struct {
	Column int
	Value  float64
}

// Pair holds the regressors that differ between one person's locations.
type Pair struct {
	Standard, Relative float64
	// Arm picks the coefficients: the location, plus the number of locations if the
	// score is clipped. A clipped score says only "high", so other regressors matter more there.
	Arm       int32
	Forbidden bool
	// Recommended is set only if the encoder has a column for it.
	Recommended bool
}

// Table holds the regressors of one pool. Its zero value is ready for Encode, which reuses its storage.
type Table struct {
	*Rows
	// K is the number of locations.
	K int
	// Pairs go by person and then location.
	Pairs []Pair

	terms []Term
	ends  []int
	// recommendation is the column of Pair.Recommended.
	recommendation int
}

// Encode fills t from r. A forbidden pair gets its location's mean score.
func (e *Encoder) Encode(t *Table, r *Rows) {
	n, k, count := len(r.People), len(e.Mean), len(e.Features)
	t.Rows, t.K = r, k
	if e.Recommendations {
		t.recommendation = len(e.Kinds()) - 1
	}
	t.Pairs = xslices.Zeros(t.Pairs, n*k)
	t.terms = slices.Grow(t.terms[:0], n*(firstScore-Intercept+e.crossed()+count+1))
	t.ends = append(slices.Grow(t.ends[:0], n+1), 0)
	for _, c := range r.Cases {
		for i := int(c.Start); i < int(c.End); i++ {
			pairs := t.Pairs[i*k : (i+1)*k]
			ability := e.encodeScores(pairs, r.scores[i*k:(i+1)*k], r.unscored)
			if e.Recommendations && c.Recommended != pool.None {
				pairs[c.Recommended].Recommended = true
			}
			t.terms = append(t.terms, Term{Intercept, 1}, Term{Ability, ability})
			if c.Size > 1 {
				t.terms = append(t.terms, Term{Household, math.Log(float64(c.Size))})
			}
			for l := range e.crossed() {
				t.terms = append(t.terms, Term{firstScore + l, pairs[l].Standard})
			}
			t.terms = e.encodeFeatures(t.terms, r.values[i*count:(i+1)*count])
			t.ends = append(t.ends, len(t.terms))
		}
	}
}

// Terms returns the regressors that person i has at every location, in the order of their columns.
func (t *Table) Terms(i int) []Term { return t.terms[t.ends[i]:t.ends[i+1]] }

// Regressors overwrites terms with all of a pair's, in the order of their columns.
// The extra ones are Preference and Insight, for a model that has them.
func (t *Table) Regressors(terms []Term, i, l int, extra ...Term) []Term {
	pair := &t.Pairs[i*t.K+l]
	terms = append(terms[:0], Term{Standard, pair.Standard}, Term{Relative, pair.Relative})
	terms = append(append(terms, extra...), t.Terms(i)...)
	if pair.Recommended {
		terms = append(terms, Term{t.recommendation, 1})
	}
	return terms
}

// Apply sets out to person i's linear predictor at each location, without Preference and Insight.
func (t *Table) Apply(out []float64, i int, arms [][]float64) {
	terms, pairs := t.Terms(i), t.Pairs[i*t.K:(i+1)*t.K]
	for l, pair := range pairs {
		weights := arms[pair.Arm]
		out[l] = weights[Standard]*pair.Standard + weights[Relative]*pair.Relative
	}
	// Four sums at once do not wait for each other, and each still adds its terms in order.
	l := 0
	for ; l+4 <= len(pairs); l += 4 {
		addFour((*[4]float64)(out[l:]), terms, arms[pairs[l].Arm], arms[pairs[l+1].Arm], arms[pairs[l+2].Arm], arms[pairs[l+3].Arm])
	}
	for ; l < len(pairs); l++ {
		weights, sum := arms[pairs[l].Arm], out[l]
		for _, term := range terms {
			sum += weights[term.Column] * term.Value
		}
		out[l] = sum
	}
	for l := 0; t.recommendation > 0 && l < len(pairs); l++ {
		if pairs[l].Recommended {
			out[l] += arms[pairs[l].Arm][t.recommendation]
		}
	}
}

func addFour(sums *[4]float64, terms []Term, a, b, c, d []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	first, second, third, fourth := sums[0], sums[1], sums[2], sums[3]
	for _, term := range terms {
		first += a[term.Column] * term.Value
		second += b[term.Column] * term.Value
		third += c[term.Column] * term.Value
		fourth += d[term.Column] * term.Value
	}
	*sums = [4]float64{first, second, third, fourth}
}

// Accumulate is the transpose of Apply: it adds person i's regressors at each
// location, times scale and that location's slope, to the arms.
func (t *Table) Accumulate(arms [][]float64, i int, slopes []float64, scale float64) {
	terms := t.Terms(i)
	// Two locations share each pass over the terms, so the first of them waits.
	var waiting []float64
	var waitingSlope float64
	for l, pair := range t.Pairs[i*t.K : (i+1)*t.K] {
		sums, slope := arms[pair.Arm], scale*slopes[l]
		if slope == 0 {
			continue
		}
		if pair.Recommended {
			sums[t.recommendation] += slope
		}
		sums[Standard] += slope * pair.Standard
		sums[Relative] += slope * pair.Relative
		if waiting == nil {
			waiting, waitingSlope = sums, slope
			continue
		}
		addToTwo(terms, waiting, sums, waitingSlope, slope)
		waiting = nil
	}
	if waiting != nil {
		for _, term := range terms {
			waiting[term.Column] += waitingSlope * term.Value
		}
	}
}

func addToTwo(terms []Term, a, b []float64, slopeA, slopeB float64) {
	b = b[:len(a)]
	for _, term := range terms {
		a[term.Column] += slopeA * term.Value
		b[term.Column] += slopeB * term.Value
	}
}

// Clamp returns the number from low to high that is nearest to x.
func Clamp(x, low, high float64) float64 { return min(max(x, low), high) }
