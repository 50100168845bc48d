package terminal

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/matchaudit/matchaudit/internal/policy/placing"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// quotaUsage gives the quota used and left at each location.
func (p *Page) quotaUsage(r *placing.QuotaResult) {
	if r == nil {
		return
	}
	for _, period := range r.Periods {
		expected := fmt.Sprintf("From %s it expects %s", period.Period, Count(period.Expected, "person", "people"))
		if r.AssumedShare > 0 {
			expected += fmt.Sprintf(", assuming %.0f%% of the quota; give your own figure with --expect", 100*r.AssumedShare)
		}
		p.Paragraph(expected + ".")
		p.Table(usageRows(period)...)
	}
}

func usageRows(period placing.QuotaPeriod) [][]string {
	rows := [][]string{{"Location", "Group", "Quota", "Used", "Left"}}
	if period.Matcher != nil {
		rows[0] = append(rows[0], "Matcher arm", "Control arm")
	}
	for i, u := range period.Locations {
		row := []string{u.Location, u.Group, strconv.Itoa(u.Capacity), strconv.Itoa(u.Used), strconv.Itoa(u.Left)}
		if period.Matcher != nil {
			row = append(row, usedOf(period.Matcher[i]), usedOf(period.Control[i]))
		}
		rows = append(rows, row)
	}
	if !slices.ContainsFunc(period.Locations, func(u quota.Usage) bool { return u.Group != "" }) {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 1, 2)
		}
	}
	return rows
}

func usedOf(u quota.Usage) string { return fmt.Sprintf("%d of %d", u.Used, u.Capacity) }
