// Package dialect holds the settings that say how an agency writes its files, and the rule by which names match.
package dialect

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// Dialect settles what a file leaves open. A blank setting is worked out from
// the file, or asked for where the file is ambiguous.
type Dialect struct {
	// Encoding names the character set of text files, such as "utf-8", "utf-16" or "windows-1252".
	Encoding string `json:"encoding,omitempty" yaml:"encoding"`
	// Delimiter is one character, or "comma", "semicolon", "tab" or "pipe".
	Delimiter string `json:"delimiter,omitempty" yaml:"delimiter"`
	// Decimal is "." or ",", or "point" or "comma".
	Decimal string `json:"decimal,omitempty" yaml:"decimal"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty" yaml:"date_order"`
	// Sheet names the sheet of a workbook that holds the people.
	Sheet string `json:"sheet,omitempty" yaml:"sheet"`
	// Columns maps an agency's headers to ours, as in "Client No": person_id.
	// A final * on both sides stands for the rest of the name, as in "prob_*": "score_*".
	// The agency's side may start with the * instead, as in "*_prob": "score_*".
	Columns map[string]string `json:"columns,omitempty" yaml:"columns"`
	// Locations maps aliases to a location's name, as in TX: Texas.
	Locations map[string]string `json:"locations,omitempty" yaml:"locations"`
	// Values maps, for each column, an agency's values to ours, as in outcome: {Working: 1}.
	// They match in any case, and may be mapped to a blank.
	Values map[string]map[string]string `json:"values,omitempty" yaml:"values"`
	// PoolBy is "day", "week" or "month". It forms pools from pool_date, in place of pool_id. Weeks start on Monday.
	PoolBy string `json:"pool_by,omitempty" yaml:"pool_by"`
	// CapacitiesPerPool says that each pool has the stated capacities, even if they look like a year's.
	CapacitiesPerPool bool `json:"capacities_per_pool,omitempty" yaml:"capacities_per_pool"`
}

// Validate refuses a setting that means nothing.
func (d Dialect) Validate() error {
	var faults []error
	refuse := func(valid bool, format string, args ...any) {
		if !valid {
			faults = append(faults, fault.BadInput(format, args...))
		}
	}
	refuse(d.Encoding == "" || Charset(d) != nil,
		"the encoding %q is unknown; try utf-8, utf-16 or windows-1252", d.Encoding)
	refuse(d.Delimiter == "" || Delimiter(d) != 0,
		"the delimiter %q is not comma, semicolon, tab, pipe or one punctuation mark", d.Delimiter)
	refuse(d.Decimal == "" || DecimalMark(d) != 0, "the decimal mark %q is not point or comma", d.Decimal)
	refuse(d.DateOrder == "" || DateOrder(d) >= 0, "the date order %q is not dmy, mdy or ymd", d.DateOrder)
	refuse(d.PoolBy == "" || slices.Contains([]string{ByDay, ByWeek, ByMonth}, PoolBy(d)), "pools are formed by day, week or month, and not by %q", d.PoolBy)
	for _, from := range slices.Sorted(maps.Keys(d.Columns)) {
		wild := strings.HasSuffix(from, "*")
		refuse(wild == strings.HasSuffix(d.Columns[from], "*") || strings.HasPrefix(from, "*") && !wild,
			"input.columns maps %q to %q, but a * must end both or neither", from, d.Columns[from])
	}
	for _, column := range slices.Sorted(maps.Keys(d.Values)) {
		targets := map[string]string{}
		for _, from := range slices.Sorted(maps.Keys(d.Values[column])) {
			earlier, taken := targets[ValueKey(from)]
			refuse(!taken || earlier == d.Values[column][from], "input.values maps %q of %s to two values", from, column)
			targets[ValueKey(from)] = d.Values[column][from]
		}
	}
	return errors.Join(slices.Concat(faults, checkMap("input.columns", d.Columns), checkMap("input.locations", d.Locations))...)
}

func checkMap(setting string, names map[string]string) (faults []error) {
	targets := map[string]string{}
	for _, from := range slices.Sorted(maps.Keys(names)) {
		key, to := Fold(from), Fold(names[from])
		if key == "" || to == "" {
			faults = append(faults, fault.BadInput("%s maps %q to %q, and neither may be blank", setting, from, names[from]))
		} else if earlier, taken := targets[key]; taken && earlier != to {
			faults = append(faults, fault.BadInput("%s maps %q to two names", setting, from))
		}
		targets[key] = to
	}
	return faults
}

// The readers of a Dialect are functions, since its methods are public through package workflows.

// The periods by which pools may be formed.
const (
	ByDay   = "day"
	ByWeek  = "week"
	ByMonth = "month"
)

// PoolBy returns one of the periods, or "" if the data name their pools.
func PoolBy(d Dialect) string { return strings.ToLower(d.PoolBy) }

// DateOrders names the orders in which a date's three numbers may come.
var DateOrders = []string{"dmy", "mdy", "ymd"}

// DateOrder returns an index into DateOrders, or -1 for a blank or unusable setting.
func DateOrder(d Dialect) int { return slices.Index(DateOrders, strings.ToLower(d.DateOrder)) }

// Charset returns nil for a blank or unknown encoding.
func Charset(d Dialect) encoding.Encoding {
	name := strings.ToLower(strings.TrimSpace(d.Encoding))
	switch strings.NewReplacer("-", "", "_", "").Replace(name) {
	case "utf8", "utf8sig", "utf8bom":
		return unicode.UTF8
	case "utf16":
		name = "utf-16le"
	}
	if charset, err := htmlindex.Get(name); err == nil {
		return charset
	}
	charset, _ := ianaindex.IANA.Encoding(name)
	return charset
}

// Delimiters are those that are looked for, the likeliest first.
const Delimiters = ",;\t|"

// DelimiterNames are the words that settings and messages use.
var DelimiterNames = map[byte]string{',': "comma", ';': "semicolon", '\t': "tab", '|': "pipe"}

// Delimiter returns 0 for a blank or unusable setting.
func Delimiter(d Dialect) byte {
	for delimiter, name := range DelimiterNames {
		if strings.EqualFold(d.Delimiter, name) {
			return delimiter
		}
	}
	switch {
	case d.Delimiter == `\t`:
		return '\t'
	case len(d.Delimiter) == 1 && strings.Contains(Delimiters+":~^!#$&*@\x01\x1f", d.Delimiter):
		return d.Delimiter[0]
	default:
		return 0
	}
}

var decimalMarks = map[string]byte{".": '.', "point": '.', "dot": '.', "period": '.', ",": ',', "comma": ','}

// DecimalMark returns 0 for a blank or unusable setting.
func DecimalMark(d Dialect) byte { return decimalMarks[strings.ToLower(d.Decimal)] }
