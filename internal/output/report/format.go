package report

import (
	"fmt"
	"math"
	"regexp"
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

// points writes a gain per person in percentage points.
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

// roughly writes a count to two figures, rounded up.
func roughly(n int) string {
	step := 1
	for n > 100*step {
		step *= 10
	}
	return number((n + step - 1) / step * step)
}

// duration writes a number of months, or of years once they are many.
func duration(months float64) string {
	switch whole := int(math.Round(months)); {
	case whole <= 1:
		return "a month"
	case whole < 24:
		return fmt.Sprintf("%d months", whole)
	default:
		return number(int(math.Round(months/12))) + " years"
	}
}

// factor writes a ratio of odds. It rounds down, so that no verdict seems firmer than it is.
func factor(ratio float64) string {
	const slack = 1e-9
	scale := 100.0
	if ratio >= 2 {
		scale = 10
	}
	return strconv.FormatFloat(math.Floor(ratio*scale+slack)/scale, 'f', -1, 64)
}

// statistic writes a check's figure, whose size may be anything.
func statistic(value *float64) string {
	switch {
	case value == nil:
		return unknown
	case math.Abs(*value) >= 100 && math.Abs(*value) < 1e9:
		return number(int(math.Round(*value)))
	default:
		return strings.Replace(strconv.FormatFloat(*value, 'g', 3, 64), "-", minus, 1)
	}
}

// span names the days from first to last.
func span(first, last time.Time) string {
	if first.YearDay() == 1 && last.AddDate(0, 0, 1).Equal(first.AddDate(1, 0, 0)) {
		return first.Format("2006")
	}
	return date(first) + " to " + date(last)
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

// flag matches a flag of the command.
var flag = regexp.MustCompile(`--[a-z][a-z-]{0,20}`)

// phrase is some text, and the flag that follows it, if any.
type phrase struct{ Text, Flag string }

// phrases sets a text's flags apart, since a browser would break a line at their hyphens.
func phrases(text string) (all []phrase) {
	done := 0
	for _, found := range flag.FindAllStringIndex(text, -1) {
		all = append(all, phrase{text[done:found[0]], text[found[0]:found[1]]})
		done = found[1]
	}
	return append(all, phrase{Text: text[done:]})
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
