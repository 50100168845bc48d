package report

import "html/template"

// Parts returns the report's style sheet, small templates and functions, for another page in its look.
func Parts() (*template.Template, error) {
	return template.New("").Funcs(functions).ParseFS(files, "templates/style.css", "templates/parts.html")
}

// Trend is runs of one audit, with their gains on a shared axis, as the templates "gain heading" and "gain" draw them.
type Trend = table[run]

// TrendOf lays out runs in the order given.
func TrendOf(runs []Earlier) Trend {
	var t Trend
	for _, e := range runs {
		r := run{ID: e.RunID, Time: e.Time, Pools: e.Summary.Pools, Basis: e.Summary.Evidence}
		if names := e.Summary.Names(); len(names) > 0 {
			r.Policy, r.Comparison = names[0], e.Summary.Policies[names[0]].Comparison
		}
		t.add(r, gainMark(r.Comparison))
	}
	t.layOut()
	return t
}
