package registry

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/checks"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/training"
	"github.com/matchaudit/matchaudit/models/calibrated"
)

// Expects returns what a stored model expects of the data that it is applied to.
func Expects(ctx context.Context, s *store.Store, card training.Card) (checks.Model, error) {
	name := "the model " + card.String()
	if card.Policy != api.Calibrated {
		// A transformer keeps no record of its inputs, but every card has the scores of the test pools.
		test := card.Test.Recorded
		return checks.Model{Name: name, MeanScore: test.TotalScore / float64(max(test.Counted+test.Unknown, 1))}, nil
	}
	weights, err := s.Get(ctx, fileKey(card, training.CalibratedFile))
	if err != nil {
		return checks.Model{}, err
	}
	var model calibrated.Model
	if err := model.UnmarshalBinary(weights); err != nil {
		return checks.Model{}, err
	}
	return checks.ModelOf(name, model.Inputs()), nil
}
