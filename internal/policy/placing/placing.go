// Package placing places new arrivals, and writes a row for each person.
package placing

import (
	"cmp"
	"context"
	"fmt"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/fault"
	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// Result sums up the placements. It marshals to what `place --json` prints.
type Result struct {
	Out    string `json:"out"`
	Policy string `json:"policy"`
	Model  string `json:"model,omitempty"`
	Pools  int    `json:"pools"`
	// People, Placed and Unplaced count rows.
	People   int `json:"people"`
	Placed   int `json:"placed"`
	Unplaced int `json:"unplaced"`
	// TotalScore sums the original scores of the placed.
	TotalScore float64 `json:"total_score"`
	// Gap is a proven bound on the score that the search for families left behind.
	Gap      float64      `json:"gap"`
	Advice   *Advice      `json:"advice,omitempty"`
	Trial    *Trial       `json:"trial,omitempty"`
	Quotas   *QuotaResult `json:"quotas,omitempty"`
	Warnings []string     `json:"warnings"`
	// Checks lists the checks on the arrivals.
	Checks []api.Check `json:"checks,omitempty"`

	unproven int
	// underQuotas is nil without quotas.
	underQuotas *underQuotas
}

// Advice sums up the proposed moves.
type Advice struct {
	MaxHarm      float64 `json:"max_harm"`
	Moves        int     `json:"moves"`
	PoolsChanged int     `json:"pools_changed"`
	// ExpectedGain is in jobs.
	ExpectedGain        float64 `json:"expected_gain"`
	LargestChanceOfHarm float64 `json:"largest_chance_of_harm"`
	// Cost is the jobs that later arrivals are expected to lose by the moves, under quotas.
	Cost float64 `json:"cost,omitempty"`
}

func columnsFor(needs policy.Needs) []sheet.Column {
	columns := []sheet.Column{
		{Name: "pool_id", Repeats: true}, {Name: "person_id"}, {Name: "location", Repeats: true},
		{Name: "score", Kind: sheet.KindNumber}, {Name: "reason", Repeats: true},
	}
	if needs.HarmLimit {
		return append(columns, sheet.Column{Name: "proposed_location", Repeats: true}, sheet.Column{Name: "moved", Kind: sheet.KindBool},
			sheet.Column{Name: "expected_gain", Kind: sheet.KindNumber}, sheet.Column{Name: "chance_of_harm", Kind: sheet.KindNumber})
	}
	if needs.Model != "" {
		return append(columns, sheet.Column{Name: "model_score", Kind: sheet.KindNumber})
	}
	return columns
}

// Options say how to place, and where to write.
type Options struct {
	Out      string
	Policies policy.Set
	// Trial, if set, randomises the cases. Its ByPool is worked out from the pools.
	Trial *trial.Design
	// Quotas, if set, have the pools placed in order of date, looking ahead.
	Quotas *Quotas
}

// Place writes every pool's placement by the policy in use to a file, which appears only if all goes well.
func Place(ctx context.Context, pools pool.Sequence, options Options) (Result, error) {
	options.Policies.Arrivals = true
	result := Result{Out: options.Out, Policy: policy.InUse(options.Policies.Names(false)), Warnings: []string{}}
	needs := policy.Lookup(result.Policy).Needs
	if needs.HarmLimit {
		result.Advice = &Advice{MaxHarm: *options.Policies.MaxHarm}
	}
	first, err := firstOf(pools)
	if err == nil && options.Trial != nil {
		options.Trial, err = result.startTrial(pools, *options.Trial)
	}
	if err != nil {
		return result, err
	}
	columns := columnsFor(needs)
	if options.Quotas != nil {
		columns = append(columns, quotaColumns...)
		pools, err = result.startQuotas(pools, options)
	}
	if err != nil {
		return result, err
	}
	w, err := createFiles(options, columns, first)
	if err != nil {
		return result, err
	}
	defer w.discard()
	for p, err := range pools {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return result, err
		}
		if err := result.add(w, p, options); err != nil {
			return result, err
		}
	}
	if options.Quotas != nil {
		result.finishQuotas()
	}
	if result.unproven > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"In %d of %d pools the search for families reached its effort limit; placements of as many people could score at most %.3g more in all.",
			result.unproven, result.Pools, result.Gap))
	}
	return result, w.close()
}

// firstOf returns an empty pool if there is none, and refuses people who have no scores.
func firstOf(pools pool.Sequence) (*pool.Pool, error) {
	for p, err := range pools {
		if err == nil && p.Unscored {
			return nil, fault.BadInput("placing needs scores: add a score_ column for each location, or a scores table")
		}
		return p, err
	}
	return &pool.Pool{}, nil
}

func (r *Result) startTrial(pools pool.Sequence, design trial.Design) (*trial.Design, error) {
	r.Trial = &Trial{Share: design.Share, Caseworkers: CaseworkersFile(r.Out)}
	restart, err := trial.IDsRestart(pools)
	design.ByPool = restart
	if restart {
		r.Warnings = append(r.Warnings, "Ids start again in each pool, so arms were drawn by pool and id. "+
			"Give each case an id of its own, so that it keeps its arm when it is put off or its pool is placed alone.")
	}
	return &design, err
}

// choice is a pool's placement, with what the output says of each person.
type choice struct {
	policy.Choice
	// reasons are for the unplaced. explained and forced are nil without quotas.
	reasons   []string
	explained []*quota.Explanation
	// forced marks those whose proposal had to change, whatever the advice.
	forced []bool
}

// choose returns the pool, with its arms in a trial, and its placement.
func (r *Result) choose(p *pool.Pool, options Options) (_ *pool.Pool, c choice, err error) {
	if options.Trial != nil {
		p = options.Trial.Draw(p)
		r.Trial.count(p)
	}
	switch {
	case options.Quotas != nil:
		c, err = r.underQuotas.place(p)
		return p, c, err
	case options.Trial != nil:
		c.Choice, err = arms{design: *options.Trial, policies: options.Policies, name: r.Policy, pool: p}.place()
	default:
		c.Choice, err = options.Policies.PlaceBy(r.Policy, p)
	}
	c.reasons = solver.Explain(p, c.Placement)
	return p, c, err
}

func (r *Result) add(w *files, arrivals *pool.Pool, options Options) error {
	p, choice, err := r.choose(arrivals, options)
	if err != nil {
		return err
	}
	r.Pools++
	r.People += len(p.People)
	r.Gap += choice.Gap
	if choice.Unproven {
		r.unproven++
	}
	moves := 0
	for i, l := range choice.Placement {
		person := &p.People[i]
		row := []sheet.Value{sheet.Text(p.ID), sheet.Text(person.ID), sheet.Text(p.LocationName(l)), scoreAt(p.Scores, i, l), sheet.Text(choice.reasons[i])}
		control := r.Trial != nil && person.Arm == pool.ControlArm
		if !control {
			r.count(p, i, l)
		}
		if r.Advice != nil {
			var gain sheet.Value
			if l == pool.None && options.Quotas == nil {
				row[len(row)-1] = sheet.Text("the proposal gives the case no location")
			} else if l != person.Location && !control && (choice.forced == nil || !choice.forced[i]) {
				gain = sheet.Number(choice.Advice.Gain[i])
				moves++
			}
			row = append(row, sheet.Text(p.LocationName(person.Location)), sheet.Bool(l != person.Location), gain, sheet.Number(choice.Advice.ChanceOfHarm))
		} else if !choice.ModelScores.Empty() {
			row = append(row, scoreAt(choice.ModelScores, i, l))
		}
		if options.Quotas != nil {
			row = append(row, quotaValues(p, choice.explained[i])...)
		}
		if err := w.write(p, i, l, row); err != nil {
			return err
		}
	}
	if sum := r.Advice; moves > 0 {
		sum.Moves += moves
		sum.PoolsChanged++
		sum.Cost += choice.Advice.Cost
		sum.ExpectedGain += choice.Advice.ExpectedGain
		sum.LargestChanceOfHarm = max(sum.LargestChanceOfHarm, choice.Advice.ChanceOfHarm)
	}
	return nil
}

func (r *Result) count(p *pool.Pool, i, l int) {
	if l == pool.None {
		r.Unplaced++
		return
	}
	r.Placed++
	if !pool.IsForbidden(p.Scores.At(i, l)) {
		r.TotalScore += p.Scores.At(i, l)
	}
}

func scoreAt(scores pool.Matrix, i, l int) sheet.Value {
	if l == pool.None {
		return sheet.Value{}
	}
	return sheet.Number(scores.At(i, l))
}
