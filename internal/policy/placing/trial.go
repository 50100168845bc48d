package placing

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/pool"
)

// controlReason stands where a control case's location would.
const controlReason = "control arm: the caseworker decides"

// Trial sums up the draw.
type Trial struct {
	Share float64 `json:"share"`
	// MatcherCases, ControlCases and FixedCases add up to all the cases.
	MatcherCases int `json:"matcher_cases"`
	ControlCases int `json:"control_cases"`
	FixedCases   int `json:"fixed_cases"`
	// ControlPeople counts the rows that are left to caseworkers. They are neither placed nor unplaced.
	ControlPeople int `json:"control_people"`
	// Caseworkers is the file that has no recommendation for a control case.
	Caseworkers string `json:"caseworkers"`
}

// CaseworkersFile returns the name of a trial's second file.
func CaseworkersFile(out string) string {
	extension := filepath.Ext(out)
	return strings.TrimSuffix(out, extension) + "-caseworkers" + extension
}

func (t *Trial) count(p *pool.Pool) {
	for _, c := range p.Cases() {
		switch p.People[c.Members[0]].Arm {
		case pool.MatcherArm:
			t.MatcherCases++
		case pool.ControlArm:
			t.ControlCases++
			t.ControlPeople += len(c.Members)
		case pool.NoArm:
			t.FixedCases++
		}
	}
}

var (
	armColumn = sheet.Column{Name: "trial_arm", Repeats: true}
	armNames  = map[pool.Arm]string{pool.MatcherArm: "matcher", pool.ControlArm: "control"}
)

// recordColumns are what an audit of the trial needs beside the placement's own, under the names that it reads.
func recordColumns(p *pool.Pool) []sheet.Column {
	columns := []sheet.Column{
		armColumn, {Name: "trial_chance", Kind: sheet.KindNumber}, {Name: "recommended_location", Repeats: true, Verbatim: true},
		{Name: "case_id", Verbatim: true}, {Name: "size", Kind: sheet.KindInteger}, {Name: "job_seeker", Kind: sheet.KindBool},
		{Name: "fixed_location", Repeats: true, Verbatim: true},
	}
	if !p.Date.IsZero() {
		columns = append(columns, sheet.Column{Name: "pool_date", Kind: sheet.KindTime})
	}
	for _, name := range p.AttributeNames {
		columns = append(columns, sheet.Column{Name: name, Repeats: true})
	}
	for _, name := range p.Locations {
		columns = append(columns, sheet.Column{Name: "score_" + name, Kind: sheet.KindNumber})
	}
	return columns
}

func recordValues(p *pool.Pool, i, recommended int) []sheet.Value {
	person := &p.People[i]
	var chance sheet.Value
	if person.Arm != pool.NoArm {
		chance = sheet.Number(person.TrialChance)
	}
	values := []sheet.Value{
		sheet.Text(armNames[person.Arm]), chance, sheet.Text(p.LocationName(recommended)),
		sheet.Text(person.CaseID), sheet.Integer(int64(person.Size)), sheet.Bool(person.JobSeeker), sheet.Text(p.LocationName(person.Fixed)),
	}
	if !p.Date.IsZero() {
		values = append(values, sheet.Time(p.Date))
	}
	for _, text := range person.Attributes {
		values = append(values, sheet.Text(text))
	}
	for _, score := range p.Scores.Row(i) {
		values = append(values, sheet.Number(score))
	}
	return values
}

// withheld returns a control case's row: its ids, and nothing that would tell its recommendation.
func withheld(row []sheet.Value, columns []sheet.Column) []sheet.Value {
	blank := make([]sheet.Value, len(row))
	for at, column := range columns {
		if slices.Contains([]string{"pool_id", "person_id", "proposed_location"}, column.Name) {
			blank[at] = row[at]
		} else if column.Name == "reason" {
			blank[at] = sheet.Text(controlReason)
		}
	}
	return blank
}
