package main

import (
	"fmt"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
)

// agencyWeeks returns the first weeks of a simulated agency, with a row for each case. A fixed case has one allowed location.
func agencyWeeks(casesAYear, weeks int) ([]problem, error) {
	settings := simulate.DefaultAgencySettings()
	settings.Cases = casesAYear
	agency, err := simulate.NewAgency(settings)
	if err != nil {
		return nil, err
	}
	var problems []problem
	for _, p := range agency.Pools[:min(weeks, len(agency.Pools))] {
		week := problem{Name: p.ID, Capacity: p.Capacity}
		for _, c := range p.Cases() {
			week.Sizes = append(week.Sizes, c.Size)
			week.Scores = append(week.Scores, caseScores(p, c))
		}
		problems = append(problems, week)
	}
	if len(problems) == 0 {
		return nil, fmt.Errorf("%d weeks are too few", weeks)
	}
	return problems, nil
}

func caseScores(p *pool.Pool, c pool.Case) []*float64 {
	row := make([]*float64, len(p.Locations))
	for l := range row {
		sum := 0.0
		for _, i := range c.Members {
			if score := p.Scores.At(i, l); l != c.Fixed || !pool.IsForbidden(score) {
				sum += score
			}
		}
		if !pool.IsForbidden(sum) && (c.Fixed == pool.None || c.Fixed == l) {
			row[l] = &sum
		}
	}
	return row
}
