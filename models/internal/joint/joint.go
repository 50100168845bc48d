// Package joint fits the outcome model on top of the placement model, and predicts with both.
//
// The outcome model is linear. Beside scores and features it has two regressors
// from the placement model. Preference is how much the default policy favours the
// pair, which placements measure far more exactly than outcomes can. Insight is the
// unrecorded advantage to be expected of a pair that the policy chose. Outcomes
// decide how much each is worth.
package joint

import (
	"github.com/matchaudit/matchaudit/models/internal/choice"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/ridge"
)

// minChance keeps predicted chances of work away from 0 and 1.
const minChance = 0.005

// ClampChance returns a chance of work, kept away from 0 and 1.
func ClampChance(chance float64) float64 { return design.Clamp(chance, minChance, 1-minChance) }

// Model is a fitted outcome model and placement model.
type Model struct {
	Placement *choice.Model `json:"Placement"`
	// Unconditional is a placement model that ignores capacities, if the recipe asked for one.
	Unconditional *choice.Model `json:"Unconditional,omitempty"`
	// Rate is the share employed, and Arms the coefficients for the difference from it.
	Rate float64     `json:"Rate"`
	Arms [][]float64 `json:"Arms"`
}

// Valid reports whether a decoded model is safe to use with an encoder.
func (m *Model) Valid(e *design.Encoder) bool {
	y := layout(e)
	return m != nil && m.Placement != nil && y.Fits(m.Arms) && y.Fits(m.Placement.Arms) && m.Placement.Valid(y.Locations) &&
		(m.Unconditional == nil || y.Fits(m.Unconditional.Arms) && m.Unconditional.Valid(y.Locations))
}

func layout(e *design.Encoder) ridge.Layout {
	return ridge.Layout{Locations: len(e.Mean), Kinds: e.Kinds()}
}

// Outcomes returns the chance of work, by person and location. It reads no recorded location.
//
// It is the rate among like people who were placed there, except at a clipped score.
// There the default policy can tell apart people whom the score cannot, so those it
// placed did better than others would, and the advantage is taken out.
func (m *Model) Outcomes(v *View) []float64 {
	return m.predict(v, func(_, _ int) float64 { return 0 }, false)
}

// Audited is Outcomes given that the default policy chose each case's Location:
// at clipped scores, the chosen location keeps its advantage and the others lose some.
func (m *Model) Audited(v *View) []float64 { return m.predict(v, v.revealed, false) }

// Cautious is Audited with the default policy's insight allowed for at every score.
// It never favours a move more than Audited does.
func (m *Model) Cautious(v *View) []float64 { return m.predict(v, v.revealed, true) }

// predict applies the outcome model. Where Insight has a positive coefficient, advantage
// takes its place: at clipped scores, or everywhere.
func (m *Model) predict(v *View, advantage func(j, l int) float64, everywhere bool) []float64 {
	chances := make([]float64, len(v.Pairs))
	v.outcomeWeights.Load(m.Arms)
	for j, family := range v.Cases {
		for i := int(family.Start); i < int(family.End); i++ {
			row := chances[i*v.K : (i+1)*v.K]
			v.Apply(row, i, &v.outcomeWeights)
			for l, linear := range row {
				arm := int(v.Pairs[i*v.K+l].Arm)
				weights, insight := m.Arms[arm], v.insight
				if clipped := arm != l; (clipped || everywhere) && weights[design.Insight] > 0 {
					insight = advantage
				}
				linear += weights[design.Preference]*v.preference(j, l) + float64(weights[design.Insight]*insight(j, l))
				row[l] = ClampChance(m.Rate + linear)
			}
		}
	}
	return chances
}
