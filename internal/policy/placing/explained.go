package placing

import (
	"strconv"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver/quota"
)

// quotaColumns tell a caseworker why a case went where it did, and where else it could go.
var quotaColumns = []sheet.Column{
	{Name: "case_score", Kind: sheet.KindNumber}, {Name: "price", Kind: sheet.KindNumber}, {Name: "places_left", Kind: sheet.KindInteger},
	{Name: "why"},
	{Name: "second_location", Repeats: true}, {Name: "second_score", Kind: sheet.KindNumber},
	{Name: "second_price", Kind: sheet.KindNumber}, {Name: "second_places_left", Kind: sheet.KindInteger},
	{Name: "third_location", Repeats: true}, {Name: "third_score", Kind: sheet.KindNumber},
	{Name: "third_price", Kind: sheet.KindNumber}, {Name: "third_places_left", Kind: sheet.KindInteger},
}

func quotaValues(p *pool.Pool, e *quota.Explanation) []sheet.Value {
	values := make([]sheet.Value, 0, len(quotaColumns))
	add := func(o quota.Option) {
		values = append(values, rounded(o.Score, scoreDigits), rounded(o.Price, priceDigits), sheet.Integer(int64(o.Left)))
	}
	if e.Chosen.Location != pool.None {
		add(e.Chosen)
		values = append(values, sheet.Text(e.Reason))
	}
	for _, next := range e.Next {
		values = append(values, sheet.Text(p.LocationName(next.Location)))
		add(next)
	}
	return values[:len(quotaColumns)]
}

// A price is a mean over a few futures, and a sum of scores has only its rounding beyond these digits.
const priceDigits, scoreDigits = 3, 12

func rounded(value float64, digits int) sheet.Value {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // It parses what it formats.
	return sheet.Number(short)
}

// describe notes where person i goes, and why.
func (c *choice) describe(i int, e quota.Explanation, advised bool, person *pool.Person) {
	c.Placement[i] = e.Chosen.Location
	c.explained[i] = &e
	switch {
	case e.Chosen.Location == pool.None:
		c.reasons[i] = e.Reason
	case !advised || e.Chosen.Location == person.Fixed:
	case c.forced[i] && person.Location == pool.None:
		e.Reason = "the case has no proposal, so it is placed by looking ahead"
	case c.forced[i]:
		e.Reason = "the quota at the proposed location has no room for the case"
	case e.Chosen.Location == person.Location:
		e.Reason = "the proposal stands: no move within the limit on harm gains more than its places cost"
	default:
		e.Reason = "the advised moves gain more than their places cost later arrivals"
	}
}

// addAdvice takes the advice on some of a pool's people.
func (c *choice) addAdvice(advice calibrated.Advice, members []int) {
	gains := c.Advice.Gain
	for at, i := range members {
		gains[i] = advice.Gain[at]
	}
	c.Advice = advice
	c.Advice.Gain = gains
}
