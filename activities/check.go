package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/audit"
	"github.com/matchaudit/matchaudit/internal/checks"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
)

var checkedRecords = store.Format[api.Checked]{Version: 1}

func (a *attempt) check(ctx context.Context, in step.CheckInput) (api.Checked, error) {
	return checkedRecords.Once(ctx, a.store, in.Work.File("checks.json"), func() (api.Checked, error) {
		var models []checks.Model
		if in.Model != nil {
			card, err := registry.Find(ctx, a.store, in.Model.String())
			if err != nil {
				return api.Checked{}, err
			}
			model, err := registry.Expects(ctx, a.store, card)
			if err != nil {
				return api.Checked{}, err
			}
			models = append(models, model)
		}
		var earlier pool.Sequence
		if in.Earlier != nil {
			earlier = snapshot.All(ctx, a.store, *in.Earlier)
		}
		checked, err := audit.Check(ctx, snapshot.All(ctx, a.store, in.Snapshot), earlier, in.Settings, models)
		if err != nil {
			return checked, err
		}
		return checked, a.refuseUncheckedWork(ctx, in, checked)
	})
}

// refuseUncheckedWork ends a resumed run whose models were fitted before there were checks, and may rest on what is now left out.
func (a *attempt) refuseUncheckedWork(ctx context.Context, in step.CheckInput, checked api.Checked) error {
	if len(checked.LeftOut) == 0 && checked.PropensityFloor == 0 {
		return nil
	}
	fitted, err := a.store.Exists(ctx, in.Work.File(fitFile))
	if !fitted || err != nil {
		return err
	}
	return final(step.SourceChanged, "the run's finished steps rest on data that fail the checks on the record; start a new run")
}
