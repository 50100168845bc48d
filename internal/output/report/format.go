package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/matchaudit/matchaudit/harm"
)

const (
	unknown = "–"
	minus   = "−"
	// longestName is the most characters shown of a name from the data.
	longestName = 80
)

// percent never rounds a share to none or all when it is not.
func percent(share *float64) string {
	switch {
	case share == nil:
		return unknown
	case *share > 0 && *share < 0.0005:
		return "<0.1%"
	case *share < 1 && *share >= 0.9995:
		return ">99.9%"
	default:
		return fmt.Sprintf("%.1f%%", 100**share)
	}
}

// magnitude gives a second decimal to what would otherwise read as zero.
func magnitude(value float64) string {
	if value = math.Abs(value); value >= 0.005 && value < 0.05 {
		return fmt.Sprintf("%.2f", value)
	}
	return fmt.Sprintf("%.1f", value)
}

func jobs(gain *float64) string {
	switch {
	case gain == nil:
		return unknown
	case *gain >= 0.005:
		return "+" + magnitude(*gain)
	case *gain <= -0.005:
		return minus + magnitude(*gain)
	default:
		return "0.0"
	}
}

// points writes a gain per person as jobs per 100 people.
func points(gain *float64) string {
	if gain == nil {
		return unknown
	}
	return jobs(new(100 * *gain))
}

func pointRange(i *harm.Interval) string   { return rangeOf(i, points) }
func percentRange(i *harm.Interval) string { return rangeOf(i, percent) }

func rangeOf(i *harm.Interval, format func(*float64) string) string {
	if i == nil {
		return unknown
	}
	return format(&i[0]) + " to " + format(&i[1])
}

// number writes a count with commas between the thousands.
func number(n int) string {
	if n < 0 {
		return minus + number(-n)
	}
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", number(n/1000), n%1000)
}

func date(t time.Time) string {
	if t.IsZero() {
		return unknown
	}
	return t.Format("2 Jan 2006")
}

func window(from, to time.Time) string {
	switch {
	case from.IsZero() && to.IsZero():
		return ""
	case to.IsZero():
		return "from " + date(from)
	case from.IsZero():
		return "before " + date(to)
	default:
		return "from " + date(from) + " and before " + date(to)
	}
}

// shorten bounds a name from the data, and takes out the characters that could
// reorder or hide the text around it.
func shorten(name string) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, name))
	if len(runes) > longestName {
		return string(runes[:longestName-1]) + "…"
	}
	return string(runes)
}
