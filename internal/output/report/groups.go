package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/trial"
)

const (
	// mostGroupRows bounds one table of groups, and groupRowBudget all of them together.
	mostGroupRows  = 40
	groupRowBudget = 800
	mostLosers     = 5
)

// groupTable is one policy's effect, or a trial's, by one attribute.
type groupTable struct {
	table[harm.Group]
	Policy, Attribute string
	// Hidden says that some groups are withheld, and Omitted counts those left out for room.
	Hidden  bool
	Omitted int
}

// groupTables also names the groups that lose under the subject, beyond chance, while the whole gains.
func groupTables(s harm.Summary, groups []harm.Group) (tables []groupTable, losers []string) {
	subject := Subject(s)
	for _, g := range groups {
		// Beside a deployed matcher, the plain one only repeats the record.
		if !usable(g.Policy, s.Policies[g.Policy]) || g.Policy == harm.Matcher && isRecord(subject) {
			continue
		}
		if n := len(tables); n == 0 || tables[n-1].Policy != g.Policy || tables[n-1].Attribute != g.Attribute {
			tables = append(tables, groupTable{Policy: g.Policy, Attribute: g.Attribute})
		}
		t := &tables[len(tables)-1]
		if g.Hidden {
			t.Hidden = true
			continue
		}
		g.Value = groupName(g.Value)
		t.add(g, gainMark(g.Comparison))
		if g.Policy == subject && g.Flagged && g.Verdict == harm.Worse {
			losers = append(losers, loser(g))
		}
	}
	return fitted(tables), firstFew(losers)
}

// trialGroupTables does the same for a trial's effects.
func trialGroupTables(whole *api.TrialEffect, groups []trial.Group) (tables []groupTable, losers []string) {
	for _, found := range groups {
		if n := len(tables); n == 0 || tables[n-1].Attribute != found.Attribute {
			tables = append(tables, groupTable{Attribute: found.Attribute})
		}
		t := &tables[len(tables)-1]
		if found.Hidden {
			t.Hidden = true
			continue
		}
		g := harm.Group{Attribute: found.Attribute, Value: groupName(found.Value), Comparison: harm.Comparison{
			Counted: found.Counted, Utility: found.MatcherUtility, BaselineUtility: found.ControlUtility,
			Gain: found.Effect, GainInterval: found.EffectInterval, Verdict: found.Verdict,
		}}
		g.Flagged = g.Verdict == harm.Worse && whole.Effect != nil && *whole.Effect > 0
		t.add(g, gainMark(g.Comparison))
		if g.Flagged {
			losers = append(losers, loser(g))
		}
	}
	return fitted(tables), firstFew(losers)
}

func groupName(value string) string { return cmp.Or(shorten(value), "(not recorded)") }

func loser(g harm.Group) string {
	return fmt.Sprintf("%s: %s (%s points)", shorten(g.Attribute), g.Value, points(g.Gain))
}

func firstFew(losers []string) []string {
	if len(losers) > mostLosers {
		return append(losers[:mostLosers], fmt.Sprintf("and %d more", len(losers)-mostLosers))
	}
	return losers
}

// rowsEach divides the budget of rows between so many tables.
func rowsEach(tables int) int { return min(mostGroupRows, max(groupRowBudget/tables, 1)) }

func fitted(tables []groupTable) []groupTable {
	for i := range tables {
		tables[i].keep(rowsEach(len(tables)))
		tables[i].layOut()
	}
	return tables
}

// keep cuts a long table down to the groups that lose, and then the largest.
func (t *groupTable) keep(rows int) {
	if len(t.Rows) <= rows {
		return
	}
	concern := func(g *harm.Group) int {
		switch {
		case g.Verdict == harm.Worse:
			return 2
		case g.Flagged:
			return 1
		default:
			return 0
		}
	}
	slices.SortStableFunc(t.Rows, func(a, b row[harm.Group]) int {
		return cmp.Or(concern(&b.Item)-concern(&a.Item), b.Item.Counted-a.Item.Counted)
	})
	t.Rows, t.Omitted = t.Rows[:rows], len(t.Rows)-rows
}
