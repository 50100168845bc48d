package activities

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/keys"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/simulate"
)

const (
	// cellMethod is raised by any change that alters a cell's result, so that old cells are not reused.
	cellMethod = 1
	// advisedHarm is the limit at which experiments show the calibrated policy's advice.
	advisedHarm = 0.1
)

var cellResults = store.Format[cellResult]{Version: 1}

type cellResult struct {
	Cell            api.Cell     `json:"cell"`
	Epsilon         float64      `json:"epsilon"`
	RecordedUtility float64      `json:"recorded_utility"`
	Policies        []cellPolicy `json:"policies"`
}

type cellPolicy struct {
	Name        string  `json:"name"`
	HarmedShare float64 `json:"harmed_share"`
	Utility     float64 `json:"utility"`
	// Gains are per person, a test pool each.
	Gains []float64 `json:"gains"`
}

func cellKey(cell api.Cell) (string, error) {
	cell.Transformer = new(shapeOf(api.TrainSettings{Transformer: cell.Transformer, Seed: cell.Seed}))
	settings, err := json.Marshal(cell)
	digest := sha256.Sum256(append(settings, cellMethod))
	return keys.Cell(hex.EncodeToString(digest[:16])), err
}

var simulated = store.Format[step.SimulateResult]{Version: 1}

func (a *attempt) simulate(ctx context.Context, in step.CellInput) (step.SimulateResult, error) {
	key, err := cellKey(in.Cell)
	if err != nil {
		return step.SimulateResult{}, err
	}
	if finished, err := a.store.Exists(ctx, key); finished || err != nil {
		return step.SimulateResult{Finished: finished}, err
	}
	work := keys.WorkOf(in.Run.ID)
	return simulated.Once(ctx, a.store, work.File("simulated.json"), func() (result step.SimulateResult, err error) {
		cell := in.Cell
		simulator, err := simulate.New(simulate.Settings{Pools: cell.Pools, Size: cell.Size, Noise: cell.Noise, Bias: cell.Bias, Seed: cell.Seed})
		if err != nil {
			return result, err
		}
		first, err := simulator.Pool(0)
		if err != nil {
			return result, err
		}
		result.Attributes = first.AttributeNames
		result.Snapshot, err = snapshot.Write(ctx, a.store, work.File(keys.Snapshots), simulator.Pools(), 0)
		return result, err
	})
}

func (a *attempt) judge(ctx context.Context, in step.JudgeInput) (step.Done, error) {
	key, err := cellKey(in.Cell)
	if err != nil {
		return step.Done{}, err
	}
	if _, err := cellResults.Once(ctx, a.store, key, func() (cellResult, error) { return a.judgeCell(ctx, in) }); err != nil {
		return step.Done{}, err
	}
	// A long sweep would otherwise hold every cell's history until it ends.
	return step.Done{}, a.store.RemoveAll(ctx, string(in.Study.Work))
}

func (a *attempt) judgeCell(ctx context.Context, in step.JudgeInput) (cellResult, error) {
	policies := policy.Set{Yardsticks: true, MaxHarm: new(advisedHarm)}
	for _, name := range []string{api.Transformer, api.Calibrated} {
		model, err := a.loadTrained(ctx, in.Study, name, in.Chosen)
		if err != nil {
			return cellResult{}, err
		}
		defer model.Close()
		policies.Models = append(policies.Models, model.Model)
	}
	held, err := a.judgeTestPools(ctx, in.Study, policies)
	if err != nil {
		return cellResult{}, err
	}
	// Simulated pools have every outcome and true chance, so no figure is nil.
	result := cellResult{Cell: in.Cell, Epsilon: in.Chosen.Epsilon, RecordedUtility: *held.summary.Recorded.Utility}
	for _, name := range held.summary.Names() {
		summary := held.summary.Policies[name]
		figures := cellPolicy{Name: name, HarmedShare: *summary.HarmedShare, Utility: *summary.Utility}
		for _, p := range held.pools[name] {
			figures.Gains = append(figures.Gains, *p.ExpectedGain/float64(p.Counted))
		}
		result.Policies = append(result.Policies, figures)
	}
	return result, nil
}
