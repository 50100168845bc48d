package audit

import (
	"time"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
)

// Rows share these, to spare two allocations each.
var (
	employed, unemployed = int32(1), int32(0)
	fullWork, noWork     = 1.0, 0.0
)

func outcomeOf(person *pool.Person) (outcome *int32, work *float64) {
	switch {
	case !person.Counted():
		return nil, nil
	case person.Outcome == pool.Partial:
		return &employed, &person.Share
	case person.Outcome == pool.Employed:
		return &employed, &fullWork
	}
	return &unemployed, &noWork
}

func timeOrNull(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return &t
}

// appendPools adds a row for each policy's result, which are in the order of the choices.
func appendPools(rows []schemas.Pool, runID string, choices []policy.Choice, judged []harm.PoolResult) []schemas.Pool {
	for i, r := range judged[:len(choices)] {
		row := schemas.Pool{
			RunID: runID, Policy: r.Policy, PoolID: r.PoolID, PoolDate: timeOrNull(r.Date),
			People: int64(r.People), Unplaced: int64(r.Unplaced), Counted: int64(r.Counted), Employed: int64(r.Employed),
			Moved: int64(r.Moved), MovedEmployed: int64(r.MovedEmployed), TotalScore: r.TotalScore,
			LeastGain: int64(r.LeastGain), MostGain: int64(r.MostGain), Certified: r.Certified, Harmed: r.Harmed,
			ExpectedGain: r.ExpectedGain, CorrectedGain: r.CorrectedGain, ChanceOfHarm: r.ChanceOfHarm, Gap: choices[i].Gap,
			Work: new(r.Work), MovedWork: new(r.MovedWork),
		}
		if repair := choices[i].Repair; repair != nil {
			row.RepairChange, row.RepairLeast, row.RepairVerified = new(repair.Change), new(repair.Least), new(repair.Verified)
		}
		rows = append(rows, row)
	}
	return rows
}

// appendPeople adds a row for each choice and person. The rows point into the pool and the choices.
func appendPeople(rows []schemas.Person, runID string, p *pool.Pool, choices []policy.Choice) []schemas.Person {
	var repaired pool.Matrix
	for _, choice := range choices {
		if choice.Repair != nil {
			repaired = choice.Repair.Scores
		}
	}
	for _, choice := range choices {
		againstBaseline := policy.Lookup(choice.Name).Estimator == policy.AgainstBaseline
		for i, l := range choice.Placement {
			person := &p.People[i]
			compared := person.Location
			if againstBaseline {
				compared = person.Baseline
			}
			row := schemas.Person{
				RunID: runID, Policy: choice.Name, PoolID: p.ID, PersonID: person.ID,
				RecordedLocation: p.LocationName(person.Location), Location: p.LocationName(l), Moved: l != compared,
				Score: scoreAt(p.Scores, i, l), RepairedScore: scoreAt(repaired, i, l), ModelScore: scoreAt(choice.ModelScores, i, l),
			}
			row.Outcome, row.Work = outcomeOf(person)
			rows = append(rows, row)
		}
	}
	return rows
}

func scoreAt(scores pool.Matrix, i, l int) *float64 {
	if l == pool.None || scores.Empty() || pool.IsForbidden(scores.At(i, l)) {
		return nil
	}
	return &scores.Row(i)[l]
}
