package activities

import (
	"context"
	"errors"
	"io"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/experiment"
	"github.com/matchaudit/matchaudit/internal/experiment/plots"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

var (
	cellResults = store.Format[experiment.Result]{Version: 1}
	simulated   = store.Format[step.SimulateResult]{Version: 1}
)

func cellKey(cell api.Cell) (string, error) {
	digest, err := experiment.Digest(cell)
	return keys.Cell(digest), err
}

func (a *attempt) simulate(ctx context.Context, in step.CellInput) (step.SimulateResult, error) {
	key, err := cellKey(in.Cell)
	if err != nil {
		return step.SimulateResult{}, err
	}
	if finished, err := a.store.Exists(ctx, key); finished || err != nil {
		return step.SimulateResult{Finished: finished}, err
	}
	work := keys.WorkOf(in.Run.ID)
	return simulated.Once(ctx, a.store, work.File("simulated.json"), func() (step.SimulateResult, error) {
		history, attributes, err := experiment.History(in.Cell)
		if err != nil {
			return step.SimulateResult{}, err
		}
		stored, err := snapshot.Write(ctx, a.store, work.File(keys.Snapshots), history, 0)
		return step.SimulateResult{Snapshot: stored, Attributes: attributes}, err
	})
}

func (a *attempt) judge(ctx context.Context, in step.JudgeInput) (step.Done, error) {
	key, err := cellKey(in.Cell)
	if err != nil {
		return step.Done{}, err
	}
	if _, err := cellResults.Once(ctx, a.store, key, func() (experiment.Result, error) { return a.judgeCell(ctx, in) }); err != nil {
		return step.Done{}, err
	}
	// A long sweep would otherwise hold every cell's history until it ends.
	return step.Done{}, a.store.RemoveAll(ctx, string(in.Study.Work))
}

func (a *attempt) judgeCell(ctx context.Context, in step.JudgeInput) (experiment.Result, error) {
	result := experiment.Result{Cell: in.Cell, Epsilon: in.Chosen.Epsilon}
	history, parts, err := a.loadHistory(ctx, in.Study)
	if err != nil {
		return result, err
	}
	var models []policy.Model
	for _, kind := range []string{api.Transformer, api.Calibrated} {
		model, err := a.loadTrained(ctx, in.Study, kind, in.Chosen)
		if err != nil {
			return result, err
		}
		defer model.Close()
		models = append(models, model.Model)
	}
	err = result.Judge(history, parts, models)
	return result, err
}

func (a *attempt) tabulate(ctx context.Context, in api.ExperimentInput) (api.ExperimentResult, error) {
	id := in.Run.ID
	result := api.ExperimentResult{RunID: id, Table: a.store.Locate(keys.Table(schemas.Experiment{}.Table(), id))}
	var cells []experiment.Result
	for _, cell := range in.Cells() {
		key, err := cellKey(cell)
		if err != nil {
			return result, err
		}
		done, err := cellResults.Get(ctx, a.store, key)
		if err != nil {
			return result, err
		}
		cells = append(cells, done)
		result.Rows = append(result.Rows, done.Rows(id)...)
	}
	gains, utility := keys.Report(id, "pool-gains.png"), keys.Report(id, "utility-by-bias.png")
	result.Figures = []string{a.store.Locate(gains), a.store.Locate(utility)}
	err := errors.Join(
		a.store.Write(ctx, gains, func(w io.Writer) error { return plots.PoolGains(w, experiment.GainPanels(cells)) }),
		a.store.Write(ctx, utility, func(w io.Writer) error { return plots.UtilityByBias(w, experiment.BiasPanels(cells)) }),
	)
	if err != nil {
		return result, err
	}
	return result, publishRows(ctx, a.store, id, result.Rows)
}
