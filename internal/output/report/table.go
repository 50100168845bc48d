package report

import "github.com/matchaudit/matchaudit/harm"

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
