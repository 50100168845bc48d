package report

import (
	"slices"
	"time"

	"github.com/matchaudit/matchaudit/harm"
)

// mark draws a gain as a dot and a range as a line, either of which may be missing.
type mark struct {
	Gain  *float64
	Range *harm.Interval
	// Tone is a class of the style sheet.
	Tone harm.Verdict
	// The positions are set by layOut.
	Zero, Dot, From, To at
}

// gainMark falls back on the bounds where there is no interval.
func gainMark(c harm.Comparison) mark {
	if c.GainInterval == nil {
		return mark{Range: c.GainBounds, Tone: c.Verdict}
	}
	return mark{Gain: c.Gain, Range: c.GainInterval, Tone: c.Verdict}
}

// table is rows whose marks share an axis.
type table[T any] struct {
	Rows  []row[T]
	Ticks []tick
}

type row[T any] struct {
	Item T
	Mark mark
}

func (t *table[T]) add(item T, m mark) { t.Rows = append(t.Rows, row[T]{item, m}) }

func (t *table[T]) layOut() {
	var a axis
	for _, r := range t.Rows {
		if r.Mark.Gain != nil {
			a.include(*r.Mark.Gain)
		}
		if r.Mark.Range != nil {
			a.include(r.Mark.Range[:]...)
		}
	}
	t.Ticks = a.round(4)
	for i := range t.Rows {
		m := &t.Rows[i].Mark
		if m.Zero = a.position(0); m.Gain != nil {
			m.Dot = a.position(*m.Gain)
		}
		if m.Range != nil {
			m.From, m.To = a.position(m.Range[0]), a.position(m.Range[1])
		}
	}
}

// reading is one way of telling the gain.
type reading struct{ Title, Basis string }

func readings(s harm.Summary, p *policyRow) table[reading] {
	var t table[reading]
	t.add(reading{"What the scores claim", "Takes the matcher’s own scores at their word. Not evidence."},
		mark{Gain: p.ClaimedGain, Tone: harm.Inconclusive})
	switch {
	case s.Evidence == harm.Truth:
		t.add(reading{"By the true chances", "The interval allows for which pools happened to arrive."}, gainMark(p.Comparison))
	case s.EarlierOutcomes > 0:
		t.add(reading{"Best estimate", "From a model of outcomes in another period."}, gainMark(p.Comparison))
	case s.Evidence == harm.Estimated:
		t.add(reading{"Outcome model alone", "What happened to similar people at each location."},
			mark{Gain: p.ModelGain, Tone: harm.Inconclusive})
		t.add(reading{"Best estimate", "Doubly robust: the model, corrected by the people who were in fact placed that way."},
			gainMark(p.Comparison))
	}
	t.layOut()
	return t
}

// mostRuns is the most runs that the table of runs shows, this one included.
const mostRuns = 25

// run is the subject's result in one run of the audit.
type run struct {
	ID      string
	Time    time.Time
	Pools   int
	Current bool
	Policy  string
	Basis   harm.Evidence
	harm.Comparison
}

func runTable(in *Input) table[run] {
	earlier := slices.DeleteFunc(slices.Clone(in.Earlier), func(e Earlier) bool { return e.RunID == in.RunID })
	if len(earlier) == 0 {
		return Trend{}
	}
	slices.SortStableFunc(earlier, func(a, b Earlier) int { return a.Time.Compare(b.Time) })
	t := TrendOf(append(earlier[max(len(earlier)-mostRuns+1, 0):], Earlier{in.RunID, in.Time, in.Summary}))
	t.Rows[len(t.Rows)-1].Item.Current = true
	return t
}
