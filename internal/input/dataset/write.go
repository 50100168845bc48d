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
var errUnlike = errors.New("the pools differ in locations, attributes or true probabilities")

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
	value  func(*pool.Pool, *pool.Person) sheet.Value
	// optional columns are left out if every person has the value that a new one has.
	optional bool
}

var personFields = []field{
	{textColumn(source.PoolID, true), func(p *pool.Pool, _ *pool.Person) sheet.Value { return sheet.Text(p.ID) }, false},
	{textColumn(source.PersonID, false), func(_ *pool.Pool, x *pool.Person) sheet.Value { return sheet.Text(x.ID) }, false},
	{sheet.Column{Name: source.PoolDate, Kind: sheet.KindTime}, func(p *pool.Pool, _ *pool.Person) sheet.Value { return sheet.Time(p.Date) }, true},
	{textColumn(source.CaseID, false), func(_ *pool.Pool, x *pool.Person) sheet.Value { return sheet.Text(x.CaseID) }, true},
	{sheet.Column{Name: source.Size, Kind: sheet.KindInteger}, func(_ *pool.Pool, x *pool.Person) sheet.Value { return sheet.Integer(int64(x.Size)) }, true},
	{sheet.Column{Name: source.JobSeeker, Kind: sheet.KindBool}, func(_ *pool.Pool, x *pool.Person) sheet.Value { return sheet.Bool(x.JobSeeker) }, true},
	{textColumn(source.Location, true), func(p *pool.Pool, x *pool.Person) sheet.Value { return locationValue(p, x.Location) }, false},
	{textColumn(source.FixedLocation, true), func(p *pool.Pool, x *pool.Person) sheet.Value { return locationValue(p, x.Fixed) }, true},
	{textColumn(source.BaselineLocation, true), func(p *pool.Pool, x *pool.Person) sheet.Value { return locationValue(p, x.Baseline) }, true},
	{sheet.Column{Name: source.Outcome, Kind: sheet.KindInteger}, outcomeValue, false},
	{sheet.Column{Name: source.Propensity, Kind: sheet.KindNumber}, propensityValue, true},
}

func locationValue(p *pool.Pool, l int) sheet.Value {
	if l == pool.None {
		return sheet.Value{}
	}
	return sheet.Text(p.Locations[l])
}

func outcomeValue(_ *pool.Pool, person *pool.Person) sheet.Value {
	switch person.Outcome {
	case pool.Employed:
		return sheet.Integer(1)
	case pool.Unemployed:
		return sheet.Integer(0)
	default:
		return sheet.Value{}
	}
}

func propensityValue(_ *pool.Pool, person *pool.Person) sheet.Value {
	if person.Propensity == 0 {
		return sheet.Value{}
	}
	return sheet.Number(person.Propensity)
}

// layout is the columns that some pools need.
type layout struct {
	fields                []field
	locations, attributes []string
	truth                 bool
	row                   []sheet.Value
}

func layoutOf(pools pool.Sequence) (*layout, error) {
	var l *layout
	needed := make([]bool, len(personFields))
	defaults := pool.NewPerson("")
	for p, err := range pools {
		if err != nil {
			return nil, err
		}
		if err := p.Validate(); err != nil {
			return nil, err
		}
		if l == nil {
			l = &layout{locations: p.Locations, attributes: p.AttributeNames, truth: !p.Truth.Empty()}
		}
		if !slices.Equal(l.locations, p.Locations) || !slices.Equal(l.attributes, p.AttributeNames) || l.truth == p.Truth.Empty() {
			return nil, errUnlike
		}
		for j, f := range personFields {
			usual := f.value(&pool.Pool{}, &defaults)
			for i := 0; i < len(p.People) && !needed[j]; i++ {
				needed[j] = !f.optional || f.value(p, &p.People[i]) != usual
			}
		}
	}
	if l == nil {
		return nil, fmt.Errorf("%w: there are no pools to write", pool.ErrInvalid)
	}
	for j, f := range personFields {
		if needed[j] {
			l.fields = append(l.fields, f)
		}
	}
	return l, nil
}

func (l *layout) columns() []sheet.Column {
	var columns []sheet.Column
	for _, f := range l.fields {
		columns = append(columns, f.column)
	}
	for _, name := range l.attributes {
		columns = append(columns, textColumn(name, true))
	}
	prefixes := []string{source.ScorePrefix}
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
			row = append(row, f.value(p, &p.People[i]))
		}
		for _, text := range p.People[i].Attributes {
			row = append(row, sheet.Text(text))
		}
		for _, score := range p.Scores.Row(i) {
			row = append(row, sheet.Number(score))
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
