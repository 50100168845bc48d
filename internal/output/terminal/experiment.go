package terminal

import (
	"fmt"
	"slices"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/policy"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
)

// policiesOf returns the policies that have rows: those that need no training, then the others.
func policiesOf(rows []schemas.Experiment) []string {
	var untrained, trained []string
	for _, spec := range policy.Table {
		switch {
		case !slices.ContainsFunc(rows, func(row schemas.Experiment) bool { return row.Policy == spec.Name }):
		case spec.Needs.Model == "":
			untrained = append(untrained, spec.Name)
		default:
			trained = append(trained, spec.Name)
		}
	}
	return append(untrained, trained...)
}

// figure is one column's value in a row: ours, and the published one or nil.
type figure func(schemas.Experiment) (float64, *float64)

// beside averages a figure over the rows, and adds the published one if each row has it.
func beside(rows []schemas.Experiment, policy, format string, scale float64, of figure) string {
	var ours, theirs, count float64
	published := true
	for _, row := range rows {
		if row.Policy != policy {
			continue
		}
		value, reference := of(row)
		ours += value
		count++
		published = published && reference != nil
		if published {
			theirs += *reference
		}
	}
	text := formatted(format, scale/count, &ours)
	if published {
		text += " (" + formatted(format, scale/count, &theirs) + ")"
	}
	return text
}

// Experiment gives a table of harm and one of utility for each bias, averaged over the seeds.
func Experiment(r api.ExperimentResult) string {
	var p Page
	policies := policiesOf(r.Rows)
	for _, sweep := range split(r.Rows, func(row schemas.Experiment) float64 { return row.Bias }) {
		harmed := [][]string{append([]string{"Noise"}, policies...)}
		utility := [][]string{append([]string{"Noise", "realised"}, policies...)}
		levels := split(sweep, func(row schemas.Experiment) float64 { return row.Noise })
		for i, rows := range append(levels, sweep) {
			label := fmt.Sprint(rows[0].Noise)
			if i == len(levels) {
				label = "mean"
			}
			harms := []string{label}
			utilities := []string{label, beside(rows, harm.Matcher, "%.4f", 1,
				func(row schemas.Experiment) (float64, *float64) {
					return row.RecordedUtility, row.PublishedRecordedUtility
				})}
			for _, policy := range policies {
				harms = append(harms, beside(rows, policy, "%.1f", 100,
					func(row schemas.Experiment) (float64, *float64) { return row.HarmedShare, row.PublishedHarmedShare }))
				utilities = append(utilities, beside(rows, policy, "%.4f", 1,
					func(row schemas.Experiment) (float64, *float64) { return row.Utility, row.PublishedUtility }))
			}
			harmed, utility = append(harmed, harms), append(utility, utilities)
		}
		p.Line("Bias %g: percent of %s harmed\n", sweep[0].Bias, Count(sweep[0].TestPools, "test pool", "test pools"))
		p.Table(harmed...)
		p.Line("Bias %g: utility, as realised by the default policy and counterfactual for the others\n", sweep[0].Bias)
		p.Table(utility...)
	}
	p.Paragraph("In brackets: Lee et al. (2024), with 5,000 pools and 50 epochs. The calibrated policy sees the four features;",
		"advised is that policy held to a 10% chance of harm.")
	facts := [][]string{{"Run", r.RunID}, {"Table", r.Table}}
	for _, path := range r.Figures {
		facts = append(facts, []string{"Figure", path})
	}
	if r.ReusedCells > 0 {
		facts = append(facts, []string{"Reused", Count(r.ReusedCells, "finished cell", "finished cells")})
	}
	p.Table(facts...)
	return p.String()
}

// split cuts rows where their key changes.
func split(rows []schemas.Experiment, key func(schemas.Experiment) float64) (parts [][]schemas.Experiment) {
	for len(rows) > 0 {
		end := slices.IndexFunc(rows, func(row schemas.Experiment) bool { return key(row) != key(rows[0]) })
		if end < 0 {
			end = len(rows)
		}
		parts, rows = append(parts, rows[:end]), rows[end:]
	}
	return parts
}
