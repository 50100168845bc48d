package quota

import (
	"slices"
	"time"

	"github.com/matchaudit/matchaudit/internal/stablehash"
	"github.com/matchaudit/matchaudit/pool"
)

// Futures are drawn from the cases of the last recentDays, but from no fewer than fewestRecent
// where there are as many.
const recentDays, fewestRecent = 365, 500

// MostRecent is the most cases that futures are drawn from. Earlier history matters only where it used a quota.
const MostRecent = 2000

// arrival is a case that futures may be drawn from.
type arrival struct {
	*claim
	day time.Time
	// known is false for each location that had not opened when the case arrived.
	known []bool
}

// recent holds the latest arrivals, oldest first.
type recent struct {
	arrivals []arrival
	// opened is true for each location at which some case has had a score.
	opened []bool
}

// with returns the arrivals with a pool's added. It may share storage with r, which stays as it was.
func (r recent) with(v *view) recent {
	opened, known := make([]bool, len(v.own)), make([]bool, len(v.own))
	copy(opened, r.opened)
	for l, own := range v.own {
		opened[l] = opened[l] || own != pool.None && v.scoresAnyone(own)
		known[l] = opened[l] && own != pool.None
	}
	// Ids often follow the location or the kind of case, so a pool too large to keep is cut in the order of their hashes.
	claims := slices.Clone(v.claims)
	slices.SortStableFunc(claims, func(a, b *claim) int {
		return int(stablehash.String(0, a.id)>>33) - int(stablehash.String(0, b.id)>>33)
	})
	arrivals, day := r.arrivals, Day(v.Date)
	for _, c := range claims {
		arrivals = append(arrivals, arrival{claim: c, day: day, known: known})
	}
	for len(arrivals) > MostRecent || len(arrivals) > fewestRecent && daysBetween(arrivals[0].day, day) > recentDays {
		arrivals = arrivals[1:]
	}
	return recent{arrivals: arrivals, opened: opened}
}

func (v *view) scoresAnyone(own int) bool {
	for i := range v.People {
		if v.People[i].JobSeeker && !pool.IsForbidden(v.Scores.At(i, own)) {
			return true
		}
	}
	return false
}

// sample returns the arrivals as they would be today, when the open locations are those that have a quota.
// It leaves out the cases that could go to none of them.
func (r recent) sample(open []bool) []*claim {
	donors := make([][]*claim, len(open))
	for _, a := range r.arrivals {
		for l, known := range a.known {
			if known && open[l] && !a.fixed {
				donors[l] = append(donors[l], a.claim)
			}
		}
	}
	cases := make([]*claim, 0, len(r.arrivals))
	for turn, a := range r.arrivals {
		c := a.claim
		for l, known := range a.known {
			if known || a.fixed || len(donors[l]) == 0 {
				continue
			}
			if c == a.claim {
				c = &claim{size: a.size, parts: a.parts, score: slices.Clone(a.score)}
			}
			c.score[l] = borrowedScore(a.claim, donors[l][turn%len(donors[l])], l, open)
		}
		if _, options := c.meanScore(open); options > 0 {
			cases = append(cases, c)
		}
	}
	return cases
}

// borrowedScore guesses a case's score at a location that opened after it came: it stands to the case's
// mean as a later case's score there stands to that one's mean. It is forbidden if it is for the later case.
func borrowedScore(c, donor *claim, l int, open []bool) float64 {
	mean, options := c.meanScore(open)
	donorMean, _ := donor.meanScore(open)
	switch {
	case options == 0 || !donor.allowed(l):
		return donor.score[l]
	case donorMean == 0:
		return mean
	}
	return mean * donor.score[l] / donorMean
}

// meanScore returns the mean over the open locations where the case may go, and their number.
func (c *claim) meanScore(open []bool) (mean float64, options int) {
	for l, score := range c.score {
		if open[l] && c.allowed(l) {
			mean += score
			options++
		}
	}
	return mean / float64(max(options, 1)), options
}

// typicalScore is the cases' best score for each person, on average. Penalties are multiples
// of it, so that the scale of the scores does not matter.
func typicalScore(cases []*claim) float64 {
	var total, people float64
	for _, c := range cases {
		best := 0.0
		for _, score := range c.score {
			if score > best {
				best = score
			}
		}
		total += best
		people += float64(c.size)
	}
	if total == 0 {
		return 1
	}
	return total / people
}
