// Package report writes an audit as one HTML page that needs no network and runs no script.
package report

import (
	"embed"
	"html/template"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
)

// Input is everything that a report shows.
type Input struct {
	RunID string
	// Name is the audit's, and blank for a run from the command line.
	Name string
	Time time.Time
	// Version is the program's, and Digest the input's.
	Version, Digest string
	// From and To are the window of pool dates, without To. Either may be zero.
	From, To time.Time
	// Model names the trained model, if the audit had one.
	Model   string
	Summary harm.Summary
	Details harm.Details
	// Warnings are shown after the summary's own.
	Warnings []string
	// Earlier holds other runs of the same audit, in any order.
	Earlier []Earlier
}

// Earlier is a previous run of the same audit.
type Earlier struct {
	RunID   string
	Time    time.Time
	Summary harm.Summary
}

//go:embed templates
var files embed.FS

var functions = template.FuncMap{
	"percent": percent, "points": points, "pointRange": pointRange, "percentRange": percentRange,
	"jobs": jobs, "number": number, "name": shorten, "label": label, "date": date,
	"whole": func(value float64) int { return int(value) },
}

// templates is parsed on first use, so that commands without a report do not wait for it.
var templates = sync.OnceValues(func() (*template.Template, error) {
	return template.New("page.html").Funcs(functions).ParseFS(files, "templates/*")
})

// Write writes the report. Its size does not depend on the number of pools, and
// the same input gives the same bytes.
func Write(w io.Writer, in Input) error {
	parsed, err := templates()
	if err != nil {
		return err
	}
	return parsed.Execute(w, newPage(&in))
}

// page is what the templates read.
type page struct {
	*Input
	Sentence, Window string
	// Subject is nil if there is nothing to judge.
	Subject     *policyRow
	Policies    table[policyRow]
	Readings    table[reading]
	Diagnosis   []string
	Assumptions []string
	Cautions    []string
	Histograms  []histogram
	Groups      []groupTable
	Losers      []string
	Locations   []calibrationPlot
	Unplotted   int
	Worst       []harm.PoolResult
	Trends      []trendChart
	Runs        table[run]
}

// policyRow is a row of the table of policies.
type policyRow struct {
	harm.PolicySummary
	Name, Description string
}

func newPage(in *Input) *page {
	s := in.Summary
	p := &page{Input: in, Sentence: Verdict(s), Window: window(in.From, in.To), Cautions: slices.Clone(s.Warnings)}
	for _, warning := range in.Warnings {
		if !slices.Contains(p.Cautions, warning) {
			p.Cautions = append(p.Cautions, warning)
		}
	}
	p.Runs = runTable(in)
	names := s.Names()
	if len(names) == 0 || s.Recorded.Counted == 0 {
		return p
	}
	for _, name := range names {
		p.Policies.add(policyRow{s.Policies[name], name, policy.Lookup(name).Description}, gainMark(s.Policies[name].Comparison))
	}
	p.Policies.layOut()
	p.Subject = &p.Policies.Rows[0].Item
	p.Readings, p.Diagnosis, p.Assumptions = readings(s, p.Subject), diagnosis(p.Subject), assumptions(s)
	p.Histograms = histograms(s, in.Details)
	p.Groups, p.Losers = groupTables(s, in.Details.Groups)
	p.Locations, p.Unplotted = calibrationPlots(in.Details.Calibration)
	p.Worst = in.Details.Worst[p.Subject.Name]
	p.Trends = trendCharts(p.Subject.Name, in.Details)
	return p
}

// Deployed reports whether the recorded placements are the matcher's own.
func (p *page) Deployed() bool { return p.Subject != nil && isRecord(p.Subject.Name) }

// Alternatives returns the trained policies, whose results stand beside the verdict.
func (p *page) Alternatives() (trained []policyRow) {
	for _, r := range p.Policies.Rows[1:] {
		if usable(r.Item.Name, r.Item.PolicySummary) && r.Item.Name != harm.Matcher {
			trained = append(trained, r.Item)
		}
	}
	return trained
}

// Estimated reports whether the figures rest on models.
func (p *page) Estimated() bool { return p.Summary.Evidence == harm.Estimated }

// BoundsOnly reports whether the figures rest on the record alone.
func (p *page) BoundsOnly() bool { return p.Summary.Evidence == harm.Bounds }

// PoolsDiffer reports whether a pool's figures may show its level and not its harm.
func (p *page) PoolsDiffer() bool {
	return p.Dispersed() || p.Summary.Dispersion != nil && p.Summary.Dispersion.PoolsDiffer
}

// Dispersed reports whether the outcome model misjudges whole pools.
func (p *page) Dispersed() bool { return p.Summary.Dispersion != nil && p.Summary.Dispersion.Poor }

// MinGroup is the size under which a group is hidden.
func (*page) MinGroup() int { return harm.MinGroup }
