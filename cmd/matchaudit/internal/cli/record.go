package cli

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/checks"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/training"
	"github.com/matchaudit/matchaudit/pool"
)

// checkRecord makes the checks on the record, and refuses one that the model cannot be applied to. The zero card is no model.
func checkRecord(ctx context.Context, storage *store.Store, pools pool.Sequence, options checks.Options, card training.Card) (checks.Findings, error) {
	if card.Name != "" {
		model, err := registry.Expects(ctx, storage, card)
		if err != nil {
			return checks.Findings{}, err
		}
		options.Models = []checks.Model{model}
	}
	found, err := checks.Run(ctx, pools, options)
	if err != nil {
		return found, err
	}
	return found, found.Refusal
}
