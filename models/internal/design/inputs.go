package design

import "slices"

// Inputs says how a fitted model reads scores and features, for checks on other data.
type Inputs struct {
	// MeanScores holds each location's mean score in the fitted history, without the wild
	// ones. It leaves out a location that had no score above 0.
	MeanScores map[string]float64
	// WildAbove is the greatest score that is taken at face value, or 0 for a model of format version 1.
	WildAbove float64
	Features  []FeatureUse
}

// FeatureUse says how a fitted model reads one feature. A model of format
// version 1 has 0 for Dropped and both shares.
type FeatureUse struct {
	Name    string
	Numeric bool
	// Categories counts those with a term of their own, and Dropped those that share one term.
	Categories, Dropped int
	// DroppedShare and BlankShare are shares of the people in the fitted history.
	DroppedShare, BlankShare float64

	feature *Feature
}

// Knows reports whether a value has terms of its own: it is a number where the feature
// is numeric, or a category that was common enough. A blank can be such a category.
func (u FeatureUse) Knows(text string) bool {
	v := parse(text)
	return u.feature != nil && (u.Numeric && v.numeric() || slices.Contains(u.feature.Categories, u.feature.category(v)))
}

// Inputs describes the encoding. A nil encoder has none.
func (e *Encoder) Inputs() Inputs {
	if e == nil {
		return Inputs{}
	}
	in := Inputs{MeanScores: map[string]float64{}, WildAbove: e.WildAbove}
	for l, mean := range e.Mean {
		if mean > tinyScore {
			in.MeanScores[e.Schema.Locations[l]] = mean
		}
	}
	for j, name := range e.Schema.Features {
		f := &e.Features[j]
		in.Features = append(in.Features, FeatureUse{
			Name: name, Numeric: len(f.Knots) > 0, Categories: len(f.Categories), Dropped: f.Dropped,
			DroppedShare: f.DroppedShare, BlankShare: f.BlankShare, feature: f,
		})
	}
	return in
}
