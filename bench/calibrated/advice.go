package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// adviceTable describes the first variant's advice at the limit.
func adviceTable(levels []level) table {
	t := table{title: fmt.Sprintf("Advice at a limit of %v", limit), header: []string{
		"noise", "pools harmed, %", "gain", "gain without a limit", "gain kept, %",
		"pools changed, %", "of those: harmed, %", "of those: stated chance, %",
	}}
	for at, l := range levels {
		advised, scored := l.variants[0].advised, l.variants[0].scored
		row := []string{
			fmt.Sprint(published[at].noise), measure(advised.harmed).format(1), measure(advised.gain).format(2),
			measure(scored.gain).format(2), kept(advised.gain, scored.gain), measure(advised.changed).format(1), "-", "-",
		}
		var harmed []float64
		for p, changed := range advised.changed {
			if changed > 0 {
				harmed = append(harmed, advised.harmed[p])
			}
		}
		// A share of fewer pools says nothing.
		const fewest = 30
		if len(harmed) >= fewest {
			row[6], row[7] = measure(harmed).format(1), fmt.Sprintf("%.1f", stat.Mean(advised.stated, nil))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// kept formats the ratio of two mean gains on the same pools, with its error by the delta method.
func kept(part, whole []float64) string {
	total := stat.Mean(whole, nil)
	if total <= 0 {
		return "-"
	}
	ratio := stat.Mean(part, nil) / total
	residuals := floats.AddScaledTo(make([]float64, len(part)), part, -ratio, whole)
	return figure{100 * ratio, 100 * measure(residuals).err / total}.format(0)
}

// variantAdviceTable describes the other variants' advice at the limit.
func (s study) variantAdviceTable(levels []level) table {
	t := table{title: "Advice from less: pools harmed in percent, and gain", header: []string{"noise"}}
	variants := s.variants()[1:]
	for _, v := range variants {
		t.header = append(t.header, v.name)
	}
	for at, l := range levels {
		row := []string{fmt.Sprint(published[at].noise)}
		for v, o := range l.variants[1:] {
			row = append(row, o.advised.harmAndGain(variants[v].repeats))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// limitsTable describes the first variant's advice at the other limits.
func limitsTable(levels []level) table {
	t := table{title: "Other limits: pools harmed in percent, and gain", header: []string{"noise"}}
	for _, maxHarm := range otherLimits {
		t.header = append(t.header, fmt.Sprint(maxHarm))
	}
	for at, l := range levels {
		row := []string{fmt.Sprint(published[at].noise)}
		for _, r := range l.limits {
			row = append(row, r.harmAndGain(1))
		}
		t.rows = append(t.rows, row)
	}
	return t
}

func (r *record) harmAndGain(repeats int) string {
	return measureRepeats(r.harmed, repeats).format(1) + ", " + measureRepeats(r.gain, repeats).format(2)
}
