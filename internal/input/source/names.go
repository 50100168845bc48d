package source

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// The columns that have a meaning.
const (
	PoolID           = "pool_id"
	PersonID         = "person_id"
	Location         = "location"
	Outcome          = "outcome"
	Employed         = "employed"
	CaseID           = "case_id"
	Size             = "size"
	JobSeeker        = "job_seeker"
	FixedLocation    = "fixed_location"
	BaselineLocation = "baseline_location"
	PoolDate         = "pool_date"
	Propensity       = "propensity"
	Capacity         = "capacity"
	Score            = "score"
	// ScorePrefix and TruthPrefix come before a location's name.
	ScorePrefix = "score_"
	TruthPrefix = "true_"
)

var knownColumns = []string{
	PoolID, PersonID, Location, Outcome, Employed, CaseID, Size, JobSeeker,
	FixedLocation, BaselineLocation, PoolDate, Propensity, Capacity, Score,
}

// Tidy returns a name without stray spaces and invisible marks, and with its accents composed.
func Tidy(name string) string {
	visible := strings.Map(func(r rune) rune {
		if isInvisible(r) {
			return -1
		}
		return r
	}, name)
	return norm.NFC.String(strings.Join(strings.Fields(visible), " "))
}

// isInvisible is true of byte-order marks, zero-width spaces and marks of direction.
func isInvisible(r rune) bool {
	return r == '\uFEFF' || r == '\u200B' || r == '\u200E' || r == '\u200F' || r == '\u2060'
}

// Fold returns the key by which headers and locations match: case, stray spaces,
// the style of an apostrophe and the choice of space, hyphen or underscore make no difference.
func Fold(name string) string {
	folded := strings.ReplaceAll(cases.Fold().String(norm.NFKC.String(Tidy(name))), "’", "'")
	return strings.Join(strings.FieldsFunc(folded, isSeparator), "_")
}

func isSeparator(r rune) bool { return r == '_' || unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }

// Header is a column's name, as written and as understood.
type Header struct {
	// Written is the tidied header.
	Written string
	// Name is the header after Dialect.Columns.
	Name string
	// Key is Name folded, and equal to one of the known columns if it differs only in separators.
	Key string
}

// Location returns the part of the name that follows ScorePrefix or TruthPrefix.
func (h Header) Location(prefix string) (string, bool) {
	if !strings.HasPrefix(h.Key, prefix) {
		return "", false
	}
	name := strings.TrimFunc(h.Name, isSeparator)
	end := strings.IndexFunc(name, isSeparator)
	if end < 0 {
		return h.Key[len(prefix):], true
	}
	return strings.TrimFunc(name[end:], isSeparator), true
}

// Known reports whether the column has a meaning in any of the tables.
func (h Header) Known() bool {
	return slices.Contains(knownColumns, h.Key) || strings.HasPrefix(h.Key, ScorePrefix)
}

// Namer understands headers by a dialect's map of columns.
type Namer struct {
	exact map[string]string
	// prefixes is sorted with the longest first.
	prefixes []prefixRule
}

type prefixRule struct{ from, to string }

// NewNamer returns the Namer of a dialect.
func NewNamer(d Dialect) Namer {
	n := Namer{exact: map[string]string{}}
	for from, to := range d.Columns {
		if prefix, found := strings.CutSuffix(from, "*"); found {
			n.prefixes = append(n.prefixes, prefixRule{Fold(prefix), strings.TrimSuffix(to, "*")})
		} else {
			n.exact[Fold(from)] = Tidy(to)
		}
	}
	slices.SortFunc(n.prefixes, func(a, b prefixRule) int { return strings.Compare(b.from, a.from) })
	return n
}

// Header returns what a column is called.
func (n Namer) Header(written string) Header {
	h := Header{Written: Tidy(written)}
	h.Name = n.rename(h.Written)
	h.Key = Fold(h.Name)
	joined := strings.ReplaceAll(h.Key, "_", "")
	for _, known := range knownColumns {
		if joined == strings.ReplaceAll(known, "_", "") {
			h.Key = known
		}
	}
	return h
}

func (n Namer) rename(name string) string {
	key := Fold(name)
	if to, found := n.exact[key]; found {
		return to
	}
	for _, rule := range n.prefixes {
		if !strings.HasPrefix(key, rule.from+"_") {
			continue
		}
		for end, r := range name {
			if isSeparator(r) && Fold(name[:end]) == rule.from {
				return rule.to + strings.TrimFunc(name[end:], isSeparator)
			}
		}
	}
	return name
}
