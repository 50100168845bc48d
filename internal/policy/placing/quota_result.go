package placing

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/matchaudit/matchaudit/internal/threshold"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// QuotaResult sums up placing under quotas.
type QuotaResult struct {
	// AssumedShare is the share of the places that was expected to be needed, or 0 if the people expected were given.
	AssumedShare float64 `json:"assumed_share,omitempty"`
	Pace         float64 `json:"pace"`
	// HistoryCases counts the cases of the history that were read, to count against the quotas and to draw futures from.
	HistoryCases int `json:"history_cases"`
	// Periods are those that the arrivals lie in.
	Periods []QuotaPeriod `json:"periods"`
}

// QuotaPeriod is the state of a period's quotas after its last pool.
type QuotaPeriod struct {
	quota.Period
	// Expected counts people in the whole period.
	Expected  int           `json:"expected"`
	Locations []quota.Usage `json:"locations"`
	// In a trial, Matcher and Control are the arms' shares, in the order of Locations. The control
	// arm's cases count at their recommendations, or their proposals, until history says where they went.
	Matcher []quota.Usage `json:"matcher_arm,omitempty"`
	Control []quota.Usage `json:"control_arm,omitempty"`

	// first and last are the dates of the arrivals, and usedBefore says that history had used places by the first.
	first, last time.Time
	usedBefore  bool
}

// quotaNotes gathers what the result and the warnings need.
type quotaNotes struct {
	periods []QuotaPeriod
	// historyCases are those recorded so far, and casesAtStart those known when the first pool came.
	historyCases, casesAtStart int
	undated, laterPools        int
	// fixedOut counts the unplaced fixed cases by location, and forced the people whose proposal had no room.
	fixedOut map[string]int
	forced   int
}

func (n *quotaNotes) noteHistory(p *pool.Pool) {
	n.historyCases += len(p.Cases())
	if p.Date.IsZero() {
		n.undated++
	}
}

func (n *quotaNotes) noteDate(date time.Time, planner *quota.Planner) {
	if len(n.periods) == 0 {
		n.casesAtStart = n.historyCases
	}
	if len(n.periods) == 0 || !n.periods[len(n.periods)-1].Contains(date) {
		period, _ := planner.PeriodOf(date)
		used := slices.ContainsFunc(planner.Usage(date, pool.NoArm), func(u quota.Usage) bool { return u.Used > 0 })
		n.periods = append(n.periods, QuotaPeriod{Period: period, first: date, usedBefore: used})
	}
	n.periods[len(n.periods)-1].last = date
}

func (n *quotaNotes) noteExpected(people int) { n.periods[len(n.periods)-1].Expected = people }

func (n *quotaNotes) notePlaced(p *pool.Pool, c choice) {
	if n.fixedOut == nil {
		n.fixedOut = map[string]int{}
	}
	for _, each := range p.Cases() {
		head := each.Members[0]
		if each.Fixed != pool.None && c.Placement[head] == pool.None {
			n.fixedOut[p.Locations[each.Fixed]]++
		} else if c.forced[head] && p.People[head].Location != pool.None {
			n.forced++
		}
	}
}

func (r *Result) finishQuotas() {
	u := r.underQuotas
	r.Quotas = &QuotaResult{Pace: u.options.Pace, HistoryCases: u.notes.historyCases, Periods: u.notes.periods}
	if u.options.Expect == 0 {
		r.Quotas.AssumedShare = quota.AssumedShare
	}
	for i := range r.Quotas.Periods {
		period := &r.Quotas.Periods[i]
		period.Locations = u.planner.Usage(period.last, pool.NoArm)
		if u.design != nil {
			period.Matcher = u.planner.Usage(period.last, pool.MatcherArm)
			period.Control = u.planner.Usage(period.last, pool.ControlArm)
		}
	}
	r.Warnings = append(r.Warnings, u.notes.warnings()...)
}

func (n *quotaNotes) warnings() (warnings []string) {
	warn := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	warn(n.casesAtStart == 0, "There is no history before these arrivals, so futures were drawn from the arrivals so far, "+
		"which are few at first. Give earlier cases with --history.")
	warn(n.undated > 0, "The history has pools without a date (%d), which count against no quota. Give them a pool_date if they are of this period.", n.undated)
	warn(n.laterPools > 0, "The history has pools of this period that are dated after every arrival (%d). "+
		"They were not known at the time, so their places are not counted.", n.laterPools)
	for _, period := range n.periods {
		elapsed := quota.Day(period.first).Sub(period.Start).Hours() / (period.End.Sub(period.Start).Hours() + 24)
		warn(!period.usedBefore && elapsed > threshold.Default.LateStart,
			"The arrivals start on %s, and no placement since %s is known, so the quotas count as unused. If some were made, give them with --history.",
			period.first.Format(time.DateOnly), period.Start.Format(time.DateOnly))
		var over []string
		for _, usage := range period.Locations {
			if usage.Used > usage.Capacity {
				over = append(over, usage.Location)
			}
		}
		warn(over != nil, "From %s, earlier placements exceed the quota as it now stands at %s. Nobody was added under such a quota.",
			period.Period, strings.Join(slices.Compact(over), ", "))
	}
	var fixed []string
	for _, name := range slices.Sorted(maps.Keys(n.fixedOut)) {
		fixed = append(fixed, fmt.Sprintf("%d at %s", n.fixedOut[name], name))
	}
	warn(fixed != nil, "Fixed cases would pass a quota or a capacity, and are unplaced: %s. Revise the quota there, or lift the fixed location.", strings.Join(fixed, ", "))
	warn(n.forced > 0, "Proposals that would pass a quota (%d) were replaced by looking ahead, outside the limit on harm. The column why marks them.", n.forced)
	return warnings
}
