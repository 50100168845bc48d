package report

import (
	"cmp"
	"slices"

	"github.com/matchaudit/matchaudit/internal/deployment"
)

// followingList says how often recommendations were followed, by period, by location or by one attribute.
type followingList struct {
	Title string
	Rows  []shareRow
	// Hidden says that some rows are withheld, and Omitted counts those left out for room.
	Hidden  bool
	Omitted int
}

// shareRow is a share with a bar.
type shareRow struct {
	Name   string
	People int
	Share  *float64
}

// Width is that of the row's bar.
func (r shareRow) Width() at { return at(min(*r.Share, 1)) }

func followingLists(rows []deployment.Following) (lists []followingList) {
	for i, row := range rows {
		if i == 0 || row.By != rows[i-1].By || row.Attribute != rows[i-1].Attribute {
			lists = append(lists, followingList{Title: followingTitle(row)})
		}
		list := &lists[len(lists)-1]
		if row.Hidden {
			list.Hidden = true
			continue
		}
		list.Rows = append(list.Rows, shareRow{groupName(row.Value), row.People, new(float64(row.Followed) / float64(row.People))})
	}
	for i := range lists {
		lists[i].keepLeastFollowed(rowsEach(len(lists)))
	}
	return lists
}

func followingTitle(row deployment.Following) string {
	switch row.By {
	case deployment.ByLocation:
		return "By recommended location"
	case deployment.ByGroup:
		return "By " + shorten(row.Attribute)
	default:
		return "By period"
	}
}

func (l *followingList) keepLeastFollowed(rows int) {
	if len(l.Rows) <= rows {
		return
	}
	slices.SortStableFunc(l.Rows, func(a, b shareRow) int { return cmp.Compare(*a.Share, *b.Share) })
	l.Omitted = len(l.Rows) - rows
	l.Rows = l.Rows[:rows]
}
