package report

import (
	"fmt"
	"strings"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/policy"
)

func label(name string) string { return shorten(policy.Lookup(name).Label) }

// usable reports whether an agency could place new people by a policy.
func usable(name string, s harm.PolicySummary) bool {
	return !policy.Lookup(name).Yardstick && !s.UsesOutcomes
}

// isRecord reports whether a policy made the recorded placements, and is compared with the baseline.
func isRecord(name string) bool { return policy.Lookup(name).Estimator == policy.AgainstBaseline }

// Verdict returns the audit's finding in one sentence. It is about the first of
// s.Names, whose Reason says what the finding rests on.
func Verdict(s harm.Summary) string {
	names := s.Names()
	switch {
	case s.Pools == 0 || len(names) == 0:
		return "There were no placements to audit."
	case s.Policies[names[0]].Counted == 0:
		return "No outcome is known yet, so there is nothing to judge."
	}
	p := s.Policies[names[0]]
	subject, would, against := "the "+strings.ToLower(label(names[0])), "would have ", "the recorded placements did"
	if isRecord(names[0]) {
		would, against = "", "the default policy would have"
	}
	if *p.MovedShare == 0 {
		return capitalise(fmt.Sprintf("%s %splaced everyone with a known outcome as %s.", subject, would, against))
	}
	if p.Verdict == harm.Inconclusive {
		return fmt.Sprintf("The data cannot tell whether %s %sput more or fewer people in work than %s.", subject, would, against)
	}
	direction, link := "fewer", "and"
	if p.Verdict == harm.Better {
		if direction = "more"; p.HarmedShare != nil && *p.HarmedShare > 0 {
			link = "but"
		}
	}
	if p.Gain == nil {
		return capitalise(fmt.Sprintf("%s %sput %s people in work than %s.", subject, would, direction, against))
	}
	gain := fmt.Sprintf("%s %sput about %s %s people in work per 100 than %s", subject, would, magnitude(100**p.Gain), direction, against)
	if s.Dispersion != nil && s.Dispersion.Poor {
		return capitalise(gain + ".")
	}
	return capitalise(fmt.Sprintf("%s, %s %sharmed %s of pools.", gain, link, would, percent(p.HarmedShare)))
}

func capitalise(sentence string) string { return strings.ToUpper(sentence[:1]) + sentence[1:] }

// diagnosis puts the overlap and the sensitivity into words.
func diagnosis(p *policyRow) []string {
	var sentences []string
	if o := p.Overlap; o != nil {
		sentence := fmt.Sprintf("The evidence on the moves is worth about %s outcomes, and %s of the moves are of a kind that "+
			"history gives no evidence on.", number(int(o.EffectiveSample)), percent(&o.UnsupportedShare))
		if o.Poor {
			sentence += " That overlap is too poor for a verdict, and the estimates may be far off."
		}
		sentences = append(sentences, sentence)
	}
	if s := p.Sensitivity; s != nil {
		direction := "lower"
		if (p.Verdict == harm.Worse) != isRecord(p.Name) {
			direction = "higher"
		}
		sentences = append(sentences, fmt.Sprintf("Those who made the placements may have known things that the data do not show. "+
			"The verdict would become inconclusive if the moved people’s chance of work were %s percentage points %s than that of "+
			"similar people who were placed there. A hidden factor could do that only if it were tied to placement or to finding work "+
			"by a ratio of at least %.2f.", magnitude(100*s.Shift), direction, s.EValue))
	}
	return sentences
}

func assumptions(s harm.Summary) []string {
	all := []string{
		"A person placed as in the record keeps the recorded outcome. A person placed elsewhere gets a fresh chance there, " +
			"and a person left unplaced finds no work.",
		"One person’s placement does not change another’s chances.",
	}
	switch s.Evidence {
	case harm.Truth:
		all = append(all, "The data give each person’s true chances, so they are simulated. The figures say nothing about real people.")
	case harm.Bounds:
		all = append(all, "Nothing is assumed about the moved people’s chances, so the figures are ranges and not estimates.")
	case harm.Estimated:
		all = append(all,
			"Placements depended only on the scores and features in the data. If caseworkers acted on more, such as health or "+
				"relatives nearby, the estimates are off, often in an algorithm’s favour. The data cannot test this.",
			"History sometimes placed people as each policy would. The overlap measures this.",
			"The share of pools harmed, and each pool’s figures, rest on the outcome model alone.")
	}
	for _, name := range s.Names() {
		if policy.Lookup(name).SharesModel && s.Evidence == harm.Estimated {
			all = append(all, "The "+strings.ToLower(label(name))+" places people by an outcome model like the one that judges it. "+
				"An error that they share makes it look better than it is.")
		}
	}
	if s.EarlierOutcomes > 0 {
		all = append(all, fmt.Sprintf("The models were fitted on %s outcomes from another period, and what they learned still holds. "+
			"The intervals allow for a general rise or fall in employment since then.", number(s.EarlierOutcomes)))
	}
	if s.Recorded.Unknown > 0 {
		all = append(all, fmt.Sprintf("Job seekers with no known outcome (%s) hold places and count in no rate. "+
			"They are taken to be like the rest.", number(s.Recorded.Unknown)))
	}
	return all
}
