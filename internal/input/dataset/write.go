package dataset

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/matchaudit/matchaudit/internal/input/source"
	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/pool"
)

// errUnlike marks pools that cannot share a table.
var errUnlike = errors.New("the pools differ in locations, attributes, scores or true probabilities")

// Write saves pools as people.* and capacities.* in a folder, in the format "csv"
// or "parquet". Read gives canonical pools back exactly. It ranges over the
// pools twice, first to learn which optional columns they need.
func Write(dir, format string, pools pool.Sequence) error {
	if format != source.FormatCSV && format != source.FormatParquet {
		return source.Faultf("", "the format %q is not csv or parquet", format)
	}
	layout, err := layoutOf(pools)
	if err != nil {
		return err
	}
	people, err := sheet.Create(filepath.Join(dir, string(source.People)+"."+format), layout.columns())
	if err != nil {
		return err
	}
	defer people.Discard()
	capacities, err := sheet.Create(filepath.Join(dir, string(source.Capacities)+"."+format), []sheet.Column{
		textColumn(source.PoolID, true), textColumn(source.Location, true), {Name: source.Capacity, Kind: sheet.KindInteger},
	})
	if err != nil {
		return err
	}
	defer capacities.Discard()
	for p, err := range pools {
		if err != nil {
			return err
		}
		if err := layout.writePeople(people, p); err != nil {
			return err
		}
		for l, name := range p.Locations {
			if err := capacities.Write(sheet.Text(p.ID), sheet.Text(name), sheet.Integer(int64(p.Capacity[l]))); err != nil {
				return err
			}
		}
	}
	if err := capacities.Close(); err != nil {
		return err
	}
	return people.Close()
}

func textColumn(name string, repeats bool) sheet.Column {
	return sheet.Column{Name: name, Repeats: repeats, Verbatim: true}
}

// field is a column of the people table that has a fixed name.
type field struct {
	column sheet.Column
	value  func(personRow) sheet.Value
	// optional columns are left out if every person has the value that a new one has.
	optional bool
}

// personRow is a person, with what their pool holds about them.
type personRow struct {
	*pool.Person
	pool        *pool.Pool
	recommended int
}

func rowOf(p *pool.Pool, i int) personRow {
	if p.Recommended == nil {
		return personRow{&p.People[i], p, pool.None}
	}
	return personRow{&p.People[i], p, p.Recommended[i]}
}

var personFields = []field{
	{textColumn(source.PoolID, true), func(r personRow) sheet.Value { return sheet.Text(r.pool.ID) }, false},
	{textColumn(source.PersonID, false), func(r personRow) sheet.Value { return sheet.Text(r.ID) }, false},
	{sheet.Column{Name: source.PoolDate, Kind: sheet.KindTime}, func(r personRow) sheet.Value { return sheet.Time(r.pool.Date) }, true},
	{textColumn(source.CaseID, false), func(r personRow) sheet.Value { return sheet.Text(r.CaseID) }, true},
	{sheet.Column{Name: source.Size, Kind: sheet.KindInteger}, func(r personRow) sheet.Value { return sheet.Integer(int64(r.Size)) }, true},
	{sheet.Column{Name: source.JobSeeker, Kind: sheet.KindBool}, func(r personRow) sheet.Value { return sheet.Bool(r.JobSeeker) }, true},
	{textColumn(source.Location, true), func(r personRow) sheet.Value { return locationValue(r.pool, r.Location) }, false},
	{textColumn(source.FixedLocation, true), func(r personRow) sheet.Value { return locationValue(r.pool, r.Fixed) }, true},
	{textColumn(source.BaselineLocation, true), func(r personRow) sheet.Value { return locationValue(r.pool, r.Baseline) }, true},
	{textColumn(source.RecommendedLocation, true), func(r personRow) sheet.Value { return locationValue(r.pool, r.recommended) }, true},
	{textColumn(source.TrialArm, true), armValue, true},
	{sheet.Column{Name: source.TrialChance, Kind: sheet.KindNumber}, func(r personRow) sheet.Value { return chanceValue(r.TrialChance) }, true},
	{sheet.Column{Name: source.Outcome, Kind: sheet.KindInteger}, outcomeValue, false},
	{sheet.Column{Name: source.Propensity, Kind: sheet.KindNumber}, func(r personRow) sheet.Value { return chanceValue(r.Propensity) }, true},
}

// shareField takes the place of the outcome's field if any outcome lies between 0 and 1.
var shareField = field{sheet.Column{Name: source.Outcome, Kind: sheet.KindNumber}, shareValue, false}

func locationValue(p *pool.Pool, l int) sheet.Value {
	if l == pool.None {
		return sheet.Value{}
	}
	return sheet.Text(p.Locations[l])
}

func outcomeValue(r personRow) sheet.Value {
	if r.Outcome == pool.Unknown {
		return sheet.Value{}
	}
	return sheet.Integer(int64(r.Work()))
}

func shareValue(r personRow) sheet.Value {
	if r.Outcome == pool.Unknown {
		return sheet.Value{}
	}
	return sheet.Number(r.Work())
}

func armValue(r personRow) sheet.Value {
	switch r.Arm {
	case pool.MatcherArm:
		return sheet.Text(matcherArm)
	case pool.ControlArm:
		return sheet.Text(controlArm)
	default:
		return sheet.Value{}
	}
}

func chanceValue(chance float64) sheet.Value {
	if chance == 0 {
		return sheet.Value{}
	}
	return sheet.Number(chance)
}

// layout is the columns that some pools need.
type layout struct {
	fields                []field
	locations, attributes []string
	truth, unscored       bool
	row                   []sheet.Value
}

func layoutOf(pools pool.Sequence) (*layout, error) {
	var l *layout
	needed := make([]bool, len(personFields))
	defaults := personRow{new(pool.NewPerson("")), &pool.Pool{}, pool.None}
	shares := false
	for p, err := range pools {
		if err != nil {
			return nil, err
		}
		if err := p.Validate(); err != nil {
			return nil, err
		}
		if l == nil {
			l = &layout{locations: p.Locations, attributes: p.AttributeNames, truth: !p.Truth.Empty(), unscored: p.Unscored}
		}
		if !slices.Equal(l.locations, p.Locations) || !slices.Equal(l.attributes, p.AttributeNames) || l.truth == p.Truth.Empty() || l.unscored != p.Unscored {
			return nil, errUnlike
		}
		shares = shares || slices.ContainsFunc(p.People, func(person pool.Person) bool { return person.Outcome == pool.Partial })
		for j, f := range personFields {
			usual := f.value(defaults)
			for i := 0; i < len(p.People) && !needed[j]; i++ {
				needed[j] = !f.optional || f.value(rowOf(p, i)) != usual
			}
		}
	}
	if l == nil {
		return nil, fmt.Errorf("%w: there are no pools to write", pool.ErrInvalid)
	}
	for j, f := range personFields {
		if shares && f.column.Name == source.Outcome {
			f = shareField
		}
		if needed[j] {
			l.fields = append(l.fields, f)
		}
	}
	return l, nil
}

// hasField reports whether an attribute, such as trial_arm, is written already.
func (l *layout) hasField(attribute string) bool {
	return slices.ContainsFunc(l.fields, func(f field) bool { return f.column.Name == attribute })
}

func (l *layout) columns() []sheet.Column {
	var columns []sheet.Column
	for _, f := range l.fields {
		columns = append(columns, f.column)
	}
	for _, name := range l.attributes {
		if !l.hasField(name) {
			columns = append(columns, textColumn(name, true))
		}
	}
	var prefixes []string
	if !l.unscored {
		prefixes = append(prefixes, source.ScorePrefix)
	}
	if l.truth {
		prefixes = append(prefixes, source.TruthPrefix)
	}
	for _, prefix := range prefixes {
		for _, name := range l.locations {
			columns = append(columns, sheet.Column{Name: prefix + name, Kind: sheet.KindNumber})
		}
	}
	return columns
}

func (l *layout) writePeople(to *sheet.Writer, p *pool.Pool) error {
	for i := range p.People {
		row := l.row[:0]
		for _, f := range l.fields {
			row = append(row, f.value(rowOf(p, i)))
		}
		for j, text := range p.People[i].Attributes {
			if !l.hasField(l.attributes[j]) {
				row = append(row, sheet.Text(text))
			}
		}
		if !l.unscored {
			for _, score := range p.Scores.Row(i) {
				row = append(row, sheet.Number(score))
			}
		}
		for _, chance := range p.Truth.Row(i) {
			row = append(row, sheet.Number(chance))
		}
		l.row = row
		if err := to.Write(row...); err != nil {
			return err
		}
	}
	return nil
}
