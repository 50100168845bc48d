package calibrated

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/matchaudit/matchaudit/internal/xslices"
	"github.com/matchaudit/matchaudit/models/internal/design"
	"github.com/matchaudit/matchaudit/models/internal/joint"
)

// regularisations are tried in turn. The first is what the training pools favour.
var regularisations = []float64{1, 4, 0.25, 16, 64}

const (
	// validationOutcomes is about how many outcomes the regularisation is chosen on.
	validationOutcomes = 200_000
	// Before validation, trust is taken to be 1 with a standard deviation of trustPrior.
	trustPrior = 0.25
)

// evidence is how one outcome model fares on held-out outcomes.
type evidence struct {
	model *joint.Model
	// count, loss and baseline sum the outcomes and the squared errors of the model and of one rate.
	count, loss, baseline float64
	// covariance and variance regress the errors on the predicted fit of person to location.
	covariance, variance float64
}

// chooseRegularisation keeps the outcome model with the least validation loss.
func (t *trained) chooseRegularisation(ctx context.Context, fitted *joint.Training, held *design.Sample) error {
	trials := make([]evidence, len(regularisations))
	for r, regularisation := range regularisations {
		model, err := fitted.Model(regularisation)
		if err != nil {
			return err
		}
		trials[r].model = model
	}
	var v joint.View
	for _, part := range held.Parts {
		if err := ctx.Err(); err != nil {
			return err
		}
		v.Look(t.Encoder, trials[0].model.Placement, part)
		for r := range trials {
			trials[r].add(&v)
		}
		if trials[0].count >= validationOutcomes {
			break
		}
	}
	// Validation is the smaller sample, so it must win by more than chance to overrule training.
	margin := func(r int) float64 {
		return math.Abs(math.Log2(regularisations[r])) * trials[0].loss / trials[0].count
	}
	best := 0
	for r := range trials {
		if trials[r].loss+margin(r) < trials[best].loss+margin(best) {
			best = r
		}
	}
	e, card := trials[best], &t.Card
	t.Joint, card.Regularisation = e.model, regularisations[best]
	card.ValidationLoss, card.BaselineLoss = e.loss/e.count, e.baseline/e.count
	precision := e.variance/card.ValidationLoss + 1/(trustPrior*trustPrior)
	card.Trust = design.Clamp(1+e.covariance/card.ValidationLoss/precision, 0, 1)
	card.TrustError = 1 / math.Sqrt(precision)
	return nil
}

func (e *evidence) add(v *joint.View) {
	chances := e.model.Cautious(v)
	fits := interactions(e.model.Outcomes(v), v.K)
	for i, person := range v.People {
		if !person.Observed {
			continue
		}
		outcome := float64(person.Outcome)
		at := i*v.K + int(person.Location)
		residual := outcome - chances[at]
		e.count++
		e.loss += residual * residual
		e.baseline += (outcome - e.model.Rate) * (outcome - e.model.Rate)
		e.covariance += residual * fits[at]
		e.variance += fits[at] * fits[at]
	}
}

// interactions takes each person's and each location's mean out of chances. What
// is left is all that an exchange of places can gain.
func interactions(chances []float64, k int) []float64 {
	means := make([]float64, k)
	for row := range slices.Chunk(chances, k) {
		floats.AddConst(-xslices.Sum(row)/float64(k), row)
		floats.AddScaled(means, float64(k)/float64(len(chances)), row)
	}
	for row := range slices.Chunk(chances, k) {
		floats.Sub(row, means)
	}
	return chances
}
