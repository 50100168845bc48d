// Package joint fits the outcome model on top of the placement model, and predicts with both.
//
// The outcome model is linear. Beside scores and features it has two regressors
// from the placement model. Preference is how much the default policy favours the
// pair, which placements measure far more exactly than outcomes can. Insight is the
// unrecorded advantage to be expected of a pair that the policy chose: for a logit,
// minus the logarithm of its chance (Dubin and McFadden, 1984). Outcomes decide how
// much each is worth.
package joint

import (
	"math"

	"github.com/matchaudit/matchaudit/models/internal/choice"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/ridge"
	"github.com/matchaudit/matchaudit/pool"
)

// surest keeps predicted chances of work away from 0 and 1.
const surest = 0.005

// Model is a fitted outcome model and placement model.
type Model struct {
	Placement *choice.Model
	// Rate is the share employed, and Arms the coefficients for the difference from it.
	Rate float64
	Arms [][]float64
}

// Sound reports whether a decoded model is safe to use with an encoder.
func (m *Model) Sound(e *design.Encoder) bool {
	y := layout(e)
	return m != nil && m.Placement != nil && y.Fits(m.Arms) && y.Fits(m.Placement.Arms) &&
		m.Placement.Lottery > 0 && m.Placement.Lottery <= 1
}

func layout(e *design.Encoder) ridge.Layout {
	return ridge.Layout{Locations: len(e.Mean), Kinds: e.Kinds()}
}

// View is one pool as the models see it. Its zero value is ready for Look, which reuses its storage.
type View struct {
	design.Table
	placement *choice.Model
	choices   choice.Choices
	// meanLogit is each case's, over all locations.
	meanLogit []float64
}

// Look encodes a pool and applies the placement model.
func (v *View) Look(e *design.Encoder, placement *choice.Model, r *design.Rows) {
	e.Encode(&v.Table, r)
	v.placement = placement
	placement.Predict(&v.choices, &v.Table)
	v.meanLogit = design.Resize(v.meanLogit, len(r.Cases))
	for j := range v.meanLogit {
		for _, logit := range v.choices.Logits[j*v.K : (j+1)*v.K] {
			v.meanLogit[j] += logit / float64(v.K)
		}
	}
}

// Chance returns the chance that case j is placed at l.
func (v *View) Chance(j, l int) float64 { return v.placement.Chance(&v.choices, j*v.K+l) }

func (v *View) preference(j, l int) float64 { return v.choices.Logits[j*v.K+l] - v.meanLogit[j] }

// deliberate returns the chance that case j, if it is at l, was put there on purpose.
func (v *View) deliberate(j, l int) float64 {
	chosen := (1 - v.placement.Lottery) * v.choices.Deliberate[j*v.K+l]
	if chosen == 0 {
		return 0
	}
	return chosen / v.Chance(j, l)
}

func (v *View) insight(j, l int) float64 {
	deliberate := v.deliberate(j, l)
	if deliberate == 0 {
		return 0
	}
	return -deliberate * math.Log(v.choices.Deliberate[j*v.K+l])
}

// revealed returns the unrecorded advantage of a location to a case, given where the
// case was placed. It is negative for a location that was passed over on purpose.
func (v *View) revealed(j, l int) float64 {
	chosen, chance := int(v.Cases[j].Location), v.choices.Deliberate[j*v.K+l]
	switch {
	case l == chosen:
		return v.insight(j, l)
	case chosen == pool.None || chance <= 0 || chance >= 1:
		return 0
	}
	return v.deliberate(j, chosen) * chance * math.Log(chance) / (1 - chance)
}

// Placements returns the chance of each placement, by person and location.
func (v *View) Placements() []float64 {
	chances := make([]float64, len(v.Pairs))
	for j, family := range v.Cases {
		for i := int(family.Start); i < int(family.End); i++ {
			for l := range v.K {
				chances[i*v.K+l] = v.Chance(j, l)
			}
		}
	}
	return chances
}

// Outcomes returns the chance of work, by person and location. It reads no recorded location.
//
// It is the rate among like people who were placed there, except at a clipped score.
// There the default policy can tell apart people whom the score cannot, so those it
// placed did better than others would, and the advantage is taken out.
func (m *Model) Outcomes(v *View) []float64 {
	return m.predict(v, func(j, l int, clipped bool, worth float64) float64 {
		if clipped && worth > 0 {
			return 0
		}
		return worth * v.insight(j, l)
	})
}

// Audited is Outcomes given that the default policy chose each case's Location:
// at clipped scores, the chosen location keeps its advantage and the others lose some.
func (m *Model) Audited(v *View) []float64 {
	return m.predict(v, func(j, l int, clipped bool, worth float64) float64 {
		if clipped && worth > 0 {
			return worth * v.revealed(j, l)
		}
		return worth * v.insight(j, l)
	})
}

// Cautious is Audited with the default policy's insight allowed for at every score.
// It never favours a move more than Audited does.
func (m *Model) Cautious(v *View) []float64 {
	return m.predict(v, func(j, l int, _ bool, worth float64) float64 {
		if worth > 0 {
			return worth * v.revealed(j, l)
		}
		return worth * v.insight(j, l)
	})
}

// predict applies the outcome model. Hidden gives the term for Insight from its coefficient.
func (m *Model) predict(v *View, hidden func(j, l int, clipped bool, worth float64) float64) []float64 {
	chances := make([]float64, len(v.Pairs))
	for j, family := range v.Cases {
		for i := int(family.Start); i < int(family.End); i++ {
			row := chances[i*v.K : (i+1)*v.K]
			v.Apply(row, i, m.Arms)
			for l, linear := range row {
				arm := int(v.Pairs[i*v.K+l].Arm)
				linear += m.Arms[arm][design.Preference]*v.preference(j, l) + hidden(j, l, arm != l, m.Arms[arm][design.Insight])
				row[l] = design.Clamp(m.Rate+linear, surest, 1-surest)
			}
		}
	}
	return chances
}
