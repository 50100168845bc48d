package terminal

import (
	"fmt"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/output/report"
)

var evidence = map[harm.Evidence]string{
	harm.Truth:     "Moved people are judged by the true probabilities in the data.",
	harm.Estimated: "Moved people are judged by estimates, which assume that placement depended only on recorded data.",
	harm.Bounds:    "Nothing is assumed about moved people, so only bounds can be given.",
}

// Audit gives the verdict, the policies side by side, and where to find more.
func Audit(r api.AuditResult) string {
	var p Page
	if names := r.Names(); len(names) == 0 {
		p.Paragraph(report.Verdict(r.Summary))
	} else {
		p.Paragraph(report.Verdict(r.Summary), r.Policies[names[0]].Reason)
		p.policies(r.Summary)
		p.Paragraph("A pool is harmed if the policy would leave fewer of its people in work, and certified if it",
			"cannot be, since nobody who found work is moved.", evidence[r.Evidence])
	}
	p.replays(r)
	facts := [][]string{{"Run", r.RunID}}
	if !r.From.IsZero() || !r.To.IsZero() {
		facts = append(facts, []string{"Period", "from " + Moment(r.From) + " until " + Moment(r.To)})
	}
	if r.Model != "" {
		facts = append(facts, []string{"Model", r.Model})
	}
	if r.Limit != nil {
		facts = append(facts, []string{"Limit", r.Limit.String()})
	}
	if r.Alarm != nil {
		facts = append(facts, []string{"Alarm", r.Alarm.String()})
	}
	if r.ResumedBatches > 0 {
		facts = append(facts, []string{"Resumed", fmt.Sprintf("%d of %d batches were already finished", r.ResumedBatches, r.Batches)})
	}
	p.Table(append(facts, []string{"Report", r.Report}, []string{"Tables", r.Tables})...)
	return p.String()
}

func (p *Page) policies(s harm.Summary) {
	p.Line("%s in %s. Of the %s, %s found work.\n", Count(s.People, "person", "people"), Count(s.Pools, "pool", "pools"),
		Count(s.Recorded.Counted, "job seeker with a known outcome", "job seekers with a known outcome"), percent(s.Recorded.Utility))
	span := "95% interval"
	if s.Evidence == harm.Bounds {
		span = "Bounds"
	}
	rows := [][]string{{"Policy", "Pools harmed", "Certified", "People moved", "In work", span, "Total score", "Verdict"}}
	for _, name := range s.Names() {
		policy := s.Policies[name]
		ends, between := policy.UtilityInterval, Unknown
		if s.Evidence == harm.Bounds {
			ends = policy.UtilityBounds
		}
		if ends != nil {
			between = fmt.Sprintf("%.1f to %.1f%%", 100*ends[0], 100*ends[1])
		}
		rows = append(rows, []string{
			name, percent(policy.HarmedShare), percent(policy.CertifiedShare), percent(policy.MovedShare),
			percent(policy.Utility), between, english.Sprintf("%.2f", policy.TotalScore), string(policy.Verdict),
		})
	}
	p.Table(rows...)
}
