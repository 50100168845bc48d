package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
)

const (
	// mostGroupRows bounds one table of groups, and groupRowBudget all of them together.
	mostGroupRows  = 40
	groupRowBudget = 800
	mostLosers     = 5
)

// groupTable is one policy's effect by one attribute.
type groupTable struct {
	table[harm.Group]
	Policy, Attribute string
	// Hidden says that some groups are withheld, and Omitted counts those left out for room.
	Hidden  bool
	Omitted int
}

// groupTables also names the groups that lose under the subject, beyond chance, while the whole gains.
func groupTables(s harm.Summary, groups []harm.Group) (tables []groupTable, losers []string) {
	names := s.Names()
	for _, g := range groups {
		// Beside a deployed matcher, the plain one only repeats the record.
		if !usable(g.Policy, s.Policies[g.Policy]) || g.Policy == harm.Matcher && isRecord(names[0]) {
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
		g.Value = cmp.Or(shorten(g.Value), "(not recorded)")
		t.add(g, gainMark(g.Comparison))
		if g.Policy == names[0] && g.Flagged && g.Verdict == harm.Worse {
			losers = append(losers, fmt.Sprintf("%s: %s (%s per 100)", shorten(g.Attribute), g.Value, points(g.Gain)))
		}
	}
	for i := range tables {
		tables[i].keep(min(mostGroupRows, max(groupRowBudget/len(tables), 1)))
		tables[i].layOut()
	}
	if len(losers) > mostLosers {
		losers = append(losers[:mostLosers], fmt.Sprintf("and %d more", len(losers)-mostLosers))
	}
	return tables, losers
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
