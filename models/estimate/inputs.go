package estimate

import "github.com/matchaudit/matchaudit/models/internal/design"

type (
	// Inputs says how fitted models read scores and features, for checks on other data.
	Inputs = design.Inputs
	// FeatureUse says how fitted models read one feature.
	FeatureUse = design.FeatureUse
)

// Inputs says how the models read scores and features.
func (m *Models) Inputs() Inputs { return m.fitted.Encoder.Inputs() }

// NoValue reports whether a cell of a numeric feature is read as a blank, as "." and "NA" are.
func NoValue(text string) bool { return design.NoValue(text) }
