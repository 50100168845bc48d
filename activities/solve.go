package activities

import (
	"context"
	"hash/fnv"
	"io"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/step"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/snapshot"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// tallyFile is a batch's last file, and marks it as finished.
const tallyFile = "tally.json"

var batchTallies = store.Format[batchTally]{Version: 1}

type batchTally struct {
	Tally   []byte  `json:"tally"`
	Caveats caveats `json:"caveats"`
}

// unfinished calls do for each batch of a span that does not have its last file yet.
func (a *attempt) unfinished(ctx context.Context, span step.Span, lastFile func(int) string, do func(batch int) error) (result step.SpanResult, err error) {
	for batch := span.First; err == nil && batch < span.End; batch++ {
		var finished bool
		if finished, err = a.store.Exists(ctx, lastFile(batch)); finished {
			result.Resumed++
		} else if err == nil {
			err = do(batch)
		}
	}
	return result, err
}

// auditor judges the pools of one audit.
type auditor struct {
	step.Audit
	policies policy.Set
	estimate estimator
	seen     registry.Seen
}

func (a *attempt) solve(ctx context.Context, in step.SolveInput) (_ step.SpanResult, err error) {
	audit := auditor{Audit: in.Audit, policies: policy.Set{Yardsticks: true, MaxHarm: in.Audit.Settings.MaxHarm}}
	if audit.estimate, err = a.loadEstimator(ctx, audit.Work(), audit.Fit.Fitted); err != nil {
		return step.SpanResult{}, err
	}
	if audit.Model != nil {
		card, err := registry.Find(ctx, a.store, audit.Model.String())
		if err != nil {
			return step.SpanResult{}, err
		}
		if audit.seen, err = registry.SeenBy(ctx, a.store, card); err != nil {
			return step.SpanResult{}, err
		}
		// Batches already fill the cores, and every worker must give the same bits.
		runtime := a.config.Runtime()
		runtime.Threads, runtime.Device = 1, "cpu"
		model, err := registry.Load(ctx, a.store, runtime, card)
		if err != nil {
			return step.SpanResult{}, err
		}
		defer model.Close()
		audit.policies.Models = []policy.Model{model.Model}
	}
	return a.unfinished(ctx, in.Span,
		func(batch int) string { return audit.Work().Batch(batch, tallyFile) },
		func(batch int) error { return a.solveBatch(ctx, audit, batch) })
}

func (a *attempt) solveBatch(ctx context.Context, audit auditor, batch int) error {
	options := harm.Options{GroupBy: audit.Settings.GroupBy}
	if audit.Earlier {
		options.EarlierOutcomes = audit.Fit.Outcomes
	}
	var (
		done   batchTally
		pools  []schemas.Pool
		people []schemas.Person
	)
	tally, work := harm.NewTally(options), audit.Work()
	err := a.store.Write(ctx, work.Batch(batch, partFile[schemas.Person]()), func(w io.Writer) error {
		return schemas.Stream(w, func(add func([]schemas.Person) error) error {
			for p, err := range snapshot.Batch(ctx, a.store, audit.Data.Snapshot, batch) {
				if err != nil {
					return err
				}
				choices, judged, err := audit.judge(p, tally)
				if err != nil {
					return err
				}
				done.Caveats.note(choices, audit.seen.Has(p))
				pools = audit.AppendPools(pools, audit.Identity.ID, choices, judged)
				people = audit.AppendPeople(people[:0], audit.Identity.ID, p, choices)
				if err := add(people); err != nil {
					return err
				}
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	if err := putRows(ctx, a.store, work.Batch(batch, partFile[schemas.Pool]()), pools); err != nil {
		return err
	}
	if done.Tally, err = tally.MarshalBinary(); err != nil {
		return err
	}
	return batchTallies.Put(ctx, a.store, work.Batch(batch, tallyFile), done)
}

// judge places a pool by every policy and adds it to the tally. It changes p as the settings ask.
func (audit auditor) judge(p *pool.Pool, tally *harm.Tally) ([]policy.Choice, []harm.PoolResult, error) {
	if audit.Settings.IgnoreTruth {
		p.Truth = pool.Matrix{}
	}
	if audit.Settings.Baseline == api.RandomBaseline {
		id := fnv.New64a()
		_, _ = id.Write([]byte(p.ID))
		lottery, err := solver.Lottery(p, audit.Settings.Seed^id.Sum64())
		if err != nil {
			return nil, nil, err
		}
		for i, l := range lottery {
			p.People[i].Baseline = l
		}
	}
	choices, err := audit.policies.Place(p)
	if err != nil {
		return nil, nil, err
	}
	if audit.Data.HasBaseline || audit.Settings.Baseline != "" {
		choices = append(choices, policy.Choice{Policy: harm.Policy{Name: harm.Deployed, Placement: p.Recorded()}})
	}
	estimates, err := audit.estimate(p)
	if err != nil {
		return nil, nil, err
	}
	judged, err := tally.Add(p, policy.Policies(choices), estimates)
	return choices, judged, err
}
