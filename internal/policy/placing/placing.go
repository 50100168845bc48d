// Package placing places new arrivals, and writes a row for each person.
package placing

import (
	"cmp"
	"context"
	"fmt"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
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
	Gap      float64  `json:"gap"`
	Advice   *Advice  `json:"advice,omitempty"`
	Warnings []string `json:"warnings"`

	unproven int
}

// Advice sums up the proposed moves.
type Advice struct {
	MaxHarm      float64 `json:"max_harm"`
	Moves        int     `json:"moves"`
	PoolsChanged int     `json:"pools_changed"`
	// ExpectedGain is in jobs.
	ExpectedGain        float64 `json:"expected_gain"`
	LargestChanceOfHarm float64 `json:"largest_chance_of_harm"`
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

// Place writes every pool's placement by the policy in use to a file, which appears only if all goes well.
func Place(ctx context.Context, pools pool.Sequence, out string, policies policy.Set) (Result, error) {
	policies.Arrivals = true
	result := Result{Out: out, Policy: policy.InUse(policies.Names(false)), Warnings: []string{}}
	needs := policy.Lookup(result.Policy).Needs
	if needs.HarmLimit {
		result.Advice = &Advice{MaxHarm: *policies.MaxHarm}
	}
	w, err := sheet.Create(out, columnsFor(needs))
	if err != nil {
		return result, err
	}
	defer w.Discard()
	for p, err := range pools {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return result, err
		}
		if err := result.add(w, p, policies); err != nil {
			return result, err
		}
	}
	result.Placed = result.People - result.Unplaced
	if result.unproven > 0 {
		result.Warnings = append(result.Warnings, fmt.Sprintf(
			"In %d of %d pools the search for families reached its effort limit; placements of as many people could score at most %.3g more in all.",
			result.unproven, result.Pools, result.Gap))
	}
	return result, w.Close()
}

func (r *Result) add(w *sheet.Writer, p *pool.Pool, policies policy.Set) error {
	choice, err := policies.PlaceBy(r.Policy, p)
	if err != nil {
		return err
	}
	r.Pools++
	r.People += len(p.People)
	r.Gap += choice.Gap
	if choice.Gap > 0 || choice.Unproven {
		r.unproven++
	}
	reasons, moves := solver.Explain(p, choice.Placement), 0
	for i, l := range choice.Placement {
		person := &p.People[i]
		row := []sheet.Value{sheet.Text(p.ID), sheet.Text(person.ID), sheet.Text(p.LocationName(l)), scoreAt(p.Scores, i, l), sheet.Text(reasons[i])}
		if l == pool.None {
			r.Unplaced++
		} else if !pool.IsForbidden(p.Scores.At(i, l)) {
			r.TotalScore += p.Scores.At(i, l)
		}
		if r.Advice != nil {
			var gain sheet.Value
			if l == pool.None {
				row[len(row)-1] = sheet.Text("the proposal gives the case no location")
			} else if l != person.Location {
				gain, moves = sheet.Number(choice.Advice.Gain[i]), moves+1
			}
			row = append(row, sheet.Text(p.LocationName(person.Location)), sheet.Bool(l != person.Location), gain, sheet.Number(choice.Advice.ChanceOfHarm))
		} else if !choice.ModelScores.Empty() {
			row = append(row, scoreAt(choice.ModelScores, i, l))
		}
		if err := w.Write(row...); err != nil {
			return err
		}
	}
	if sum := r.Advice; moves > 0 {
		sum.Moves += moves
		sum.PoolsChanged++
		sum.ExpectedGain += choice.Advice.ExpectedGain
		sum.LargestChanceOfHarm = max(sum.LargestChanceOfHarm, choice.Advice.ChanceOfHarm)
	}
	return nil
}

func scoreAt(scores pool.Matrix, i, l int) sheet.Value {
	if l == pool.None {
		return sheet.Value{}
	}
	return sheet.Number(scores.At(i, l))
}
