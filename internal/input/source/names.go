package source

import (
	"slices"
	"strings"

	"github.com/matchaudit/matchaudit/internal/api/dialect"
)

// Role is which of the tables a file holds.
type Role string

// The roles, which are also the names of the files in a folder.
const (
	People     Role = "people"
	Capacities Role = "capacities"
	Scores     Role = "scores"
	Quotas     Role = "quotas"
)

// Dialect settles what a file leaves open.
type Dialect = dialect.Dialect

// The columns that have a meaning.
const (
	PoolID              = "pool_id"
	PersonID            = "person_id"
	Location            = "location"
	Outcome             = "outcome"
	Employed            = "employed"
	CaseID              = "case_id"
	Size                = "size"
	JobSeeker           = "job_seeker"
	FixedLocation       = "fixed_location"
	BaselineLocation    = "baseline_location"
	PoolDate            = "pool_date"
	Propensity          = "propensity"
	RecommendedLocation = "recommended_location"
	TrialArm            = "trial_arm"
	TrialChance         = "trial_chance"
	Capacity            = "capacity"
	Score               = "score"
	// ScorePrefix and TruthPrefix come before a location's name.
	ScorePrefix = "score_"
	TruthPrefix = "true_"
)

var knownColumns = []string{
	PoolID, PersonID, Location, Outcome, Employed, CaseID, Size, JobSeeker,
	FixedLocation, BaselineLocation, PoolDate, Propensity, RecommendedLocation, TrialArm, TrialChance, Capacity, Score,
}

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
	name := strings.TrimFunc(h.Name, dialect.IsSeparator)
	end := strings.IndexFunc(name, dialect.IsSeparator)
	if end < 0 {
		return h.Key[len(prefix):], true
	}
	return strings.TrimFunc(name[end:], dialect.IsSeparator), true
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
			n.prefixes = append(n.prefixes, prefixRule{dialect.Fold(prefix), strings.TrimSuffix(to, "*")})
		} else {
			n.exact[dialect.Fold(from)] = dialect.Tidy(to)
		}
	}
	slices.SortFunc(n.prefixes, func(a, b prefixRule) int { return strings.Compare(b.from, a.from) })
	return n
}

// Header returns what a column is called.
func (n Namer) Header(written string) Header {
	h := Header{Written: dialect.Tidy(written)}
	h.Name = n.rename(h.Written)
	h.Key = dialect.Fold(h.Name)
	joined := strings.ReplaceAll(h.Key, "_", "")
	for _, known := range knownColumns {
		if joined == strings.ReplaceAll(known, "_", "") {
			h.Key = known
		}
	}
	return h
}

func (n Namer) rename(name string) string {
	key := dialect.Fold(name)
	if to, found := n.exact[key]; found {
		return to
	}
	for _, rule := range n.prefixes {
		if !strings.HasPrefix(key, rule.from+"_") {
			continue
		}
		for end, r := range name {
			if dialect.IsSeparator(r) && dialect.Fold(name[:end]) == rule.from {
				return rule.to + strings.TrimFunc(name[end:], dialect.IsSeparator)
			}
		}
	}
	return name
}
