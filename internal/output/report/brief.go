package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
)

// Brief is what a reader needs first, on the page and in a terminal. It says nothing twice.
type Brief struct {
	// Finding is the trial's if there is one, and otherwise that on the Subject.
	Finding
	// Record is the finding on the Subject, where a trial leads.
	Record *Finding
	// Next says what to do.
	Next    []string
	Watches []Watch
	// Cautions are the warnings that the rest does not give.
	Cautions []string
}

// Finding is a verdict in words. Its Verdict is blank if there was nothing to judge.
type Finding struct {
	Verdict  harm.Verdict
	Sentence string
	// Certainty says how sure it is.
	Certainty []string
}

// Watch is the state of the alarm, or of the limit on harm.
type Watch struct {
	Title, Text string
	Raised      bool
}

// BriefOf puts a result into words.
func BriefOf(r api.AuditResult) Brief {
	b := Brief{Finding: recordFinding(r), Next: nextSteps(r), Cautions: cautions(r)}
	if r.Trial != nil {
		record := b.Finding
		b.Finding = trialFinding(r)
		record.Certainty = slices.DeleteFunc(record.Certainty, func(said string) bool { return slices.Contains(b.Certainty, said) })
		if record.Verdict != "" {
			b.Record = &record
		}
	}
	if alarm := r.Alarm; alarm != nil {
		text := alarm.String()
		if blamed(r.Checks, alarm.Withheld) != nil || slices.Contains(b.Certainty, alarm.Withheld) {
			text = strings.TrimSuffix(text, " "+alarm.Withheld)
		}
		b.Watches = append(b.Watches, Watch{"Alarm", text, alarm.Fired})
	}
	if limit := r.Limit; limit != nil {
		b.Watches = append(b.Watches, Watch{"Limit", limit.String(), limit.Exceeded})
	}
	return b
}

// Sentence returns the watch's text as one.
func (w Watch) Sentence() string { return capitalise(strings.TrimSuffix(w.Text, ".")) + "." }

func recordFinding(r api.AuditResult) Finding {
	name := Subject(r.Summary)
	p := r.Policies[name]
	f := Finding{Sentence: Verdict(r.Summary)}
	if p.Counted == 0 {
		return f
	}
	f.Verdict = p.Verdict
	f.Certainty = []string{p.Reason}
	switch {
	case r.Evidence == harm.Truth:
		f.Certainty = append(f.Certainty, "The data give each person’s true chances, so they are simulated and say nothing of real people.")
	case r.Evidence == harm.Bounds:
		f.Certainty = append(f.Certainty, "Nothing is assumed about the moved people’s chances, so the figures are ranges and not estimates.")
	case poorOverlap(p):
		f.Certainty = append(f.Certainty, "The figures lean on a model of outcomes, and may be far off.")
	case blamed(r.Checks, p.Reason) == nil && *p.MovedShare > 0:
		f.Certainty = append(f.Certainty, unrecordedKnowledge(p)...)
	}
	if name == harm.Recommended && r.Trial == nil {
		f.Certainty = append(f.Certainty, "This judges the overrides. It is not the matcher’s gain over having no matcher.")
	}
	return f
}

func poorOverlap(p harm.PolicySummary) bool { return p.Overlap != nil && p.Overlap.Poor }

// unrecordedKnowledge says what becomes of an estimate if caseworkers act on what the data lack.
func unrecordedKnowledge(p harm.PolicySummary) []string {
	const knowledge = "caseworkers’ unrecorded knowledge changes the odds of a placement"
	c := p.Confounding
	if c == nil {
		return []string{"It assumes that placements depended on nothing that the data lack."}
	}
	gains := fmt.Sprintf("%s times, the gain could be from %s points.", factor(c.Factor), pointRange(&c.GainInterval))
	switch {
	case p.Verdict == harm.Inconclusive:
		return []string{"If " + knowledge + " up to " + gains}
	case c.BreaksAt == nil:
		return []string{fmt.Sprintf("This holds even if %s by %d times.", knowledge, harm.MaxConfounding)}
	case factor(*c.BreaksAt) == "1":
		return []string{"It would not survive the slightest unrecorded knowledge among caseworkers.", "If that changes the odds of a placement up to " + gains}
	default:
		return []string{fmt.Sprintf("This holds unless %s by %s times or more.", knowledge, factor(*c.BreaksAt)), "At " + gains}
	}
}

func trialFinding(r api.AuditResult) Finding {
	t := r.Trial
	f := Finding{Verdict: t.Verdict, Sentence: trialVerdict(t, r.Recorded), Certainty: []string{t.Reason}}
	if check := blamed(r.Checks, t.Reason); check != nil {
		if strings.HasPrefix(check.Message, t.Reason) {
			f.Certainty = []string{fmt.Sprintf("The trial fails the check %q, so it can bear no verdict.", check.Label)}
		}
		return f
	}
	if t.Effect != nil {
		f.Certainty = append(f.Certainty, "Arms that are drawn at random differ only by chance, so what caseworkers know cannot bias it.")
	}
	if unsettled(t) {
		f.Certainty = append(f.Certainty, "The monitor interval still includes zero, so the verdict stands only if this look was planned beforehand.")
	}
	return f
}

// unsettled reports whether a trial has a verdict that repeated looks could have given by chance.
func unsettled(t *api.TrialEffect) bool {
	return t.Verdict != harm.Inconclusive && t.MonitorInterval != nil && t.MonitorInterval[0] <= 0 && t.MonitorInterval[1] >= 0
}

// blamed returns the failed check that the reason for a verdict names or quotes, or nil.
func blamed(checks []api.Check, reason string) *api.Check {
	for i, check := range checks {
		if check.Status == api.Failed && reason != "" &&
			(strings.Contains(reason, fmt.Sprintf("%q", check.Label)) || strings.HasPrefix(check.Message, reason)) {
			return &checks[i]
		}
	}
	return nil
}

// cautions drops the warnings that the finding and the next steps give in their own words.
func cautions(r api.AuditResult) (kept []string) {
	name := Subject(r.Summary)
	p := r.Policies[name]
	var told []string
	if _, fault, found := strings.Cut(p.Reason, ": "); found && poorOverlap(p) {
		told = append(told, " "+name+" policy: "+fault)
	}
	if r.TrialNeeded != nil {
		told = append(told, "The ways out:")
	}
	if p.Counted == 0 {
		told = append(told, "There are no pools to audit.", "No outcome is known, so")
	}
	for _, warning := range r.Warnings {
		if !slices.Contains(kept, warning) && !slices.ContainsFunc(told, func(part string) bool { return strings.Contains(warning, part) }) {
			kept = append(kept, warning)
		}
	}
	return kept
}
