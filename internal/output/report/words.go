package report

import (
	"fmt"
	"strings"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/threshold"
)

func label(name string) string { return shorten(policy.Lookup(name).Label) }

// usable reports whether an agency could place new people by a policy.
func usable(name string, s harm.PolicySummary) bool {
	return !policy.Lookup(name).Yardstick && !s.UsesOutcomes
}

// isRecord reports whether a policy made the recorded placements, and is compared with the baseline.
func isRecord(name string) bool { return policy.Lookup(name).Estimator == policy.AgainstBaseline }

// Subject returns the policy that an audit's verdict is about, or "" if it has none.
func Subject(s harm.Summary) string {
	if names := s.Names(); len(names) > 0 {
		return names[0]
	}
	return ""
}

// Point says in a sentence what a point of gain is.
func Point(recorded harm.Recorded) string {
	if recorded.Shares {
		return "A point is one more month in work per 100 months."
	}
	return "A point is one more person in work per 100 job seekers."
}

// actor names a policy as the subject of a sentence.
func actor(name string) string {
	if name == harm.Recommended {
		return "always following the recommendations"
	}
	return "the " + strings.ToLower(label(name))
}

// change says how an actor changed work against another. The gain may be nil.
func change(recorded harm.Recorded, verdict harm.Verdict, gain *float64, against string) string {
	more := map[harm.Verdict]string{harm.Better: "more", harm.Worse: "fewer", harm.Inconclusive: "more or fewer"}[verdict]
	if recorded.Shares {
		more = strings.Replace(more, "fewer", "less", 1)
	}
	switch sized := gain != nil && verdict != harm.Inconclusive; {
	case recorded.Shares && sized:
		return fmt.Sprintf("led to about %s points %s time in work than %s", magnitude(100**gain), more, against)
	case recorded.Shares:
		return fmt.Sprintf("led to %s time in work than %s", more, against)
	case sized:
		return fmt.Sprintf("put about %s %s people in work per 100 than %s", magnitude(100**gain), more, against)
	default:
		return fmt.Sprintf("put %s people in work than %s", more, against)
	}
}

// Verdict returns the finding on the Subject in one sentence.
func Verdict(s harm.Summary) string {
	name := Subject(s)
	p := s.Policies[name]
	switch {
	case s.Pools == 0 || name == "":
		return "There were no placements to audit."
	case p.Counted == 0:
		return "No outcome is known yet, so there is nothing to judge."
	}
	would, against := "would have ", "the recorded placements did"
	if isRecord(name) {
		would, against = "", "the default policy would have"
	}
	if *p.MovedShare == 0 {
		return capitalise(fmt.Sprintf("%s %splaced everyone with a known outcome as %s.", actor(name), would, against))
	}
	finding := actor(name) + " " + would + change(s.Recorded, p.Verdict, p.Gain, against)
	if p.Verdict == harm.Inconclusive {
		return "The data cannot tell whether " + finding + "."
	}
	if p.Gain == nil || s.Dispersion != nil && s.Dispersion.Poor {
		return capitalise(finding + ".")
	}
	link := "and"
	if p.Verdict == harm.Better && p.HarmedShare != nil && *p.HarmedShare > 0 {
		link = "but"
	}
	return capitalise(fmt.Sprintf("%s, %s %sharmed %s of pools.", finding, link, would, percent(p.HarmedShare)))
}

func trialVerdict(t *api.TrialEffect, recorded harm.Recorded) string {
	finding := "offering the matcher " + change(recorded, t.Verdict, t.Effect, "placing without it")
	if t.Verdict == harm.Inconclusive {
		return "The trial cannot tell whether " + finding + "."
	}
	return "In the trial, " + finding + "."
}

func capitalise(sentence string) string { return strings.ToUpper(sentence[:1]) + sentence[1:] }

// assumptions lists those that the brief and the warnings leave unsaid.
func assumptions(s harm.Summary) []string {
	all := []string{
		"A person placed as in the record keeps the recorded outcome. A person placed elsewhere gets a fresh chance there, " +
			"and a person left unplaced finds no work.",
		"One person’s placement does not change another’s chances.",
	}
	if s.Evidence == harm.Estimated {
		all = append(all, "The share of pools harmed, and each pool’s figures, rest on the outcome model alone.")
	}
	if s.EarlierOutcomes > 0 {
		all = append(all, fmt.Sprintf("The models were fitted on %s outcomes from another period, and what they learned still holds. "+
			"The intervals allow for a general rise or fall in employment since then.", number(s.EarlierOutcomes)))
	}
	warned := float64(s.Recorded.Unknown) > threshold.Default.MaxUnknown*float64(s.Recorded.Unknown+s.Recorded.Counted)
	if s.Recorded.Unknown > 0 && !warned {
		all = append(all, fmt.Sprintf("Job seekers with no known outcome (%s) hold places and count in no rate. "+
			"They are taken to be like the rest.", number(s.Recorded.Unknown)))
	}
	return all
}
