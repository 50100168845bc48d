package design

import (
	"fmt"
	"math"
	"slices"
)

// The first columns of a pair's regressors. The scores at every location and the
// features follow them.
const (
	// Standard is the pair's score, standardised at its location.
	Standard = iota
	// Relative is the pair's score as a multiple of its location's mean, centred and scaled.
	Relative
	// Preference and Insight come from the placement model, and serve the outcome model.
	Preference
	Insight
	Intercept
	// Ability is the mean of the person's standardised scores.
	Ability
	// Household is the logarithm of the size of the person's case.
	Household
	firstScore
)

// The kinds of column that share a penalty, beyond the first columns, which each have their own.
const (
	OtherScores = firstScore + iota
	Features
	Profiles
	Kinds
)

const (
	// learnPeople is how many people the encoding is learnt from.
	learnPeople = 40_000
	// featureColumns is shared among the features, each getting between fewest and most.
	featureColumns, fewestColumns, mostColumns = 120, 4, 40
	// With more than crossLocations, Ability alone stands for the scores elsewhere.
	crossLocations = 24
	// maxStandardScore bounds a standardised score, so that an outlier cannot decide a fit.
	maxStandardScore = 8
	// A score from ceiling to 1 counts as clipped.
	ceiling = 0.9999
)

// Encoder holds what is learnt from scores and attributes alone, before any fit.
type Encoder struct {
	Schema Schema `json:"Schema"`
	// Mean and Spread describe the scores at each location. Variation is their typical ratio.
	Mean      []float64 `json:"Mean"`
	Spread    []float64 `json:"Spread"`
	Variation float64   `json:"Variation"`
	Features  []Feature `json:"Features"`
	// Profiles are the sorted keys of the combinations of all features that have a column each.
	Profiles []uint32 `json:"Profiles"`
}

// NewEncoder learns an encoding from a sample, and warns of features that can tell little.
func NewEncoder(s *Sample) (e *Encoder, warnings []string) {
	parts := Head(s.Parts, learnPeople)
	e = &Encoder{Schema: s.Schema}
	e.learnScores(parts)
	count := len(s.Schema.Features)
	for j, name := range s.Schema.Features {
		var values []value
		for _, part := range parts {
			for i := range part.People {
				values = append(values, part.values[i*count+j])
			}
		}
		feature, left := learnFeature(values, min(max(featureColumns/count, fewestColumns), mostColumns))
		e.Features = append(e.Features, feature)
		if left > 0.5 {
			warnings = append(warnings, fmt.Sprintf(
				"Most values of the feature %q are too rare to learn from; join them into broader categories.", name))
		} else if feature.width() <= 2 && left == 0 {
			warnings = append(warnings, fmt.Sprintf("The feature %q is the same for everyone, so it adds nothing.", name))
		}
	}
	return e, warnings
}

func (e *Encoder) learnScores(parts []*Rows) {
	const tiny = 1e-6
	k := len(e.Schema.Locations)
	count, squares := make([]float64, k), make([]float64, k)
	e.Mean, e.Spread = make([]float64, k), make([]float64, k)
	for _, part := range parts {
		for i, person := range part.People {
			for l, stored := range part.scores[i*k : (i+1)*k] {
				if score := float64(stored); person.JobSeeker && !math.IsNaN(score) {
					count[l]++
					step := score - e.Mean[l]
					e.Mean[l] += step / count[l]
					squares[l] += step * (score - e.Mean[l])
				}
			}
		}
	}
	for l := range k {
		e.Mean[l] = max(e.Mean[l], tiny)
		e.Spread[l] = max(math.Sqrt(squares[l]/max(count[l], 1)), e.Mean[l]/100)
		e.Variation += e.Spread[l] / e.Mean[l] / float64(k)
	}
}

// crossed is the number of columns for scores at every location.
func (e *Encoder) crossed() int {
	if len(e.Mean) > crossLocations {
		return 0
	}
	return len(e.Mean)
}

// Kinds returns the kind of each column.
func (e *Encoder) Kinds() []int {
	kinds := make([]int, firstScore)
	for j := range kinds {
		kinds[j] = j
	}
	kinds = append(kinds, slices.Repeat([]int{OtherScores}, e.crossed())...)
	for j := range e.Features {
		kinds = append(kinds, slices.Repeat([]int{Features}, e.Features[j].width())...)
	}
	return append(kinds, slices.Repeat([]int{Profiles}, len(e.Profiles))...)
}

// Valid reports whether a decoded encoder is safe to use.
func (e *Encoder) Valid() bool {
	k := len(e.Schema.Locations)
	return k > 0 && slices.IsSorted(e.Schema.Locations) && len(e.Mean) == k && len(e.Spread) == k &&
		slices.Min(e.Mean) > 0 && slices.Min(e.Spread) > 0 && e.Variation > 0 &&
		len(e.Features) == len(e.Schema.Features) &&
		!slices.ContainsFunc(e.Features, func(f Feature) bool { return !slices.IsSorted(f.Knots) })
}
