package report

import (
	"slices"
	"time"

	"github.com/matchaudit/matchaudit/harm"
)

// mostRuns is the most runs that a report shows, its own included.
const mostRuns = 25

// run is the leading result of one run of the audit: its trial's, or else its subject's.
type run struct {
	ID             string
	Time           time.Time
	Pools          int
	Current, Trial bool
	Policy         string
	Basis          harm.Evidence
	Monitor        *harm.Interval
	harm.Comparison
}

// Trend is runs of one audit, with their gains on a shared axis, as the templates "gain heading" and "gain" draw them.
type Trend = table[run]

// TrendOf lays out runs in the order given.
func TrendOf(runs []Earlier) Trend {
	var t Trend
	for _, e := range runs {
		r := run{ID: e.RunID, Time: e.Time, Pools: e.Summary.Pools, Basis: e.Summary.Evidence, Trial: e.Trial != nil}
		if r.Trial {
			r.Comparison = harm.Comparison{Gain: e.Trial.Effect, GainInterval: e.Trial.EffectInterval, Verdict: e.Trial.Verdict}
			r.Monitor = e.Trial.MonitorInterval
		} else {
			r.Policy = Subject(e.Summary)
			r.Comparison = e.Summary.Policies[r.Policy].Comparison
			r.Monitor = e.Summary.Policies[r.Policy].MonitorInterval
		}
		t.add(r, gainMark(r.Comparison))
	}
	t.layOut()
	return t
}

func runTable(in *Input) Trend {
	earlier := slices.DeleteFunc(slices.Clone(in.Earlier), func(e Earlier) bool { return e.RunID == in.RunID })
	if len(earlier) == 0 {
		return Trend{}
	}
	slices.SortStableFunc(earlier, func(a, b Earlier) int { return a.Time.Compare(b.Time) })
	t := TrendOf(append(earlier[max(len(earlier)-mostRuns+1, 0):], Earlier{in.RunID, in.Time, in.Summary, in.Trial}))
	t.Rows[len(t.Rows)-1].Item.Current = true
	return t
}

// monitorChart draws the runs that judge what the last one judges, each in front of its monitor interval.
// It is nil unless the last has such an interval, and another to compare with.
func monitorChart(t Trend) *chart {
	if len(t.Rows) == 0 {
		return nil
	}
	last := t.Rows[len(t.Rows)-1].Item
	var runs []run
	var gains axis
	for _, row := range t.Rows {
		r := row.Item
		if r.Trial != last.Trial || r.Policy != last.Policy || r.Gain == nil || r.GainInterval == nil {
			continue
		}
		runs = append(runs, r)
		gains.include(r.GainInterval[:]...)
		if r.Monitor != nil {
			gains.include(r.Monitor[:]...)
		}
	}
	if len(runs) < 2 || last.Monitor == nil {
		return nil
	}
	plot := &chart{Title: "Gain in points, run by run", Levels: upright(gains.round(5))}
	height := func(gain float64) at { return 1 - gains.position(gain) }
	plot.Zero = height(0)
	width := 1 / at(len(runs))
	for i, r := range runs {
		left := at(i) * width
		if r.Monitor != nil {
			bottom, top := height(r.Monitor[0]), height(r.Monitor[1])
			plot.Bands = append(plot.Bands, path{{left, bottom}, {left + width, bottom}, {left + width, top}, {left, top}})
		}
		plot.Points = append(plot.Points, point{
			Dotted: true, X: left + width/2, Y: height(*r.Gain), Top: height(r.GainInterval[1]), Bottom: height(r.GainInterval[0]),
			Tone: r.Verdict, Title: date(r.Time) + ": " + points(r.Gain),
		})
		if i == 0 || i == len(runs)-1 {
			const inset = 0.08 // Keeps a date inside a phone's screen.
			plot.Ticks = append(plot.Ticks, tick{min(left+width/2, 1-inset), date(r.Time)})
		}
	}
	return plot
}
