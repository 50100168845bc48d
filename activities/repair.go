package activities

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

const repairsFile = "repairs.json"

// repairs hold a batch's, a pool each.
var repairs = store.Format[[]repair]{Version: 1}

// repair lists the scores that a repair at policy.Margin changes, which are at most one a person.
type repair struct {
	Cells  []int     `json:"cells"`
	Scores []float64 `json:"scores"`
}

func (a *attempt) repair(ctx context.Context, in step.RepairInput) (step.SpanResult, error) {
	key := func(batch int) string { return in.Study.Work.Batch(batch, repairsFile) }
	return a.unfinished(ctx, in.Span, key, func(batch int) error {
		var all []repair
		for p, err := range snapshot.Batch(ctx, a.store, in.Study.Snapshot, batch) {
			if err != nil {
				return err
			}
			repaired, err := solver.Repair(p, policy.Margin)
			if err != nil {
				return err
			}
			all = append(all, changes(p.Scores, repaired.Scores))
		}
		return repairs.Put(ctx, a.store, key(batch), all)
	})
}

func changes(before, after pool.Matrix) (r repair) {
	for cell, score := range after.Data {
		if score != before.Data[cell] && !pool.IsForbidden(score) {
			r.Cells, r.Scores = append(r.Cells, cell), append(r.Scores, score)
		}
	}
	return r
}

// target returns the pool's repaired scores at another margin, which only shifts those of the employed.
func (r repair) target(p *pool.Pool, epsilon float64) pool.Matrix {
	scores := p.Scores.Clone()
	for i, cell := range r.Cells {
		scores.Data[cell] = r.Scores[i]
		if person := &p.People[cell/scores.Cols]; person.Pinned() && person.Location == cell%scores.Cols {
			scores.Data[cell] += epsilon - policy.Margin
		}
	}
	return scores
}
