package dataset

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// peopleTable turns rows of people into records, which assembler.person reads back.
type peopleTable struct {
	*table
	columns peopleColumns
	// outcomeWords and recommendedPlaces remember what each text means.
	outcomeWords      map[string]float64
	recommendedPlaces map[string]int
	oversized         oversized
	// truthFaults holds the first fault of each column that may hold true probabilities.
	truthFaults map[int]*source.Fault
}

func (r *reading) readPeople(ctx context.Context) error {
	if r.spec.People == nil {
		return source.Faultf("", "no people table is given")
	}
	return r.withTable(ctx, source.People, r.spec.People, func(opened *table) error {
		earlier := len(r.findings.faults.List)
		t := peopleTable{
			table: opened, columns: opened.findPeopleColumns(),
			outcomeWords: map[string]float64{}, recommendedPlaces: map[string]int{}, truthFaults: map[int]*source.Fault{},
		}
		if len(r.findings.faults.List) > earlier {
			return errStop
		}
		if t.columns.date != absent {
			r.dates = source.NewDates(t.source, r.spec.Dialect)
		}
		r.data.people, r.data.hasTruth = r.newSpill(), len(t.columns.truth) > 0
		r.data.hasDeploymentColumns = t.columns.recommended != absent || t.columns.arm != absent
		if err := t.scan(ctx, t.readRow); err != nil {
			return err
		}
		t.checkOutcomeUnit()
		if r.dates != nil {
			t.addQuoting(r.dates.Settle())
			t.summary.DateOrder = r.dates.Order()
		}
		if r.data.unscored {
			t.settleLocations()
			if r.faulty() {
				return errStop // Later faults would name locations, and one may be a faulty row's id.
			}
		}
		r.data.decimalMark, r.data.summary.Rows = t.numbers.Mark(), t.summary.Rows
		return r.data.people.finish()
	})
}

func (t *peopleTable) readRow() error {
	c := &t.columns
	if t.data.scores != nil && len(t.data.locations.names) == 0 {
		return source.Faultf(t.names[source.Scores], "the table has no rows")
	}
	entry := t.pool(c.pool)
	id := t.id(c.person)
	record := appendOrigin(appendBytes(t.record[:0], id), t.at)
	record = appendBytes(record, t.label(c.caseID))
	record = appendFlag(appendInt(record, t.size()), t.jobSeeker())
	for _, column := range [...]int{c.location, c.fixed, c.baseline} {
		record = appendInt(record, t.location(column))
	}
	record = appendFloat(appendFloat(record, t.outcome()), t.propensity())
	if t.data.hasDeploymentColumns {
		record = appendInt(record, t.recommended())
		arm, chance := t.trial()
		record = appendFloat(appendInt(record, int(arm)), chance)
	}
	for _, column := range c.attributes {
		record = appendFlag(appendBytes(record, t.label(column)), t.cells[column].Kind() == source.Text)
	}
	for _, column := range c.scores {
		record = appendFloat(record, t.number(column, MaxScore, "a score"))
	}
	for j, column := range c.truth {
		if t.data.unscored {
			record = appendFloat(record, t.possibleTruth(j, column))
		} else {
			record = appendFloat(record, t.number(column, 1, "a probability"))
		}
	}
	t.record = record
	if entry == nil || len(id) == 0 {
		return nil
	}
	if err := t.join(entry); err != nil {
		return err
	}
	return t.data.people.add(entry, record)
}

// join counts the row in its pool, and gives the pool the row's date.
func (t *peopleTable) join(entry *poolEntry) error {
	entry.people++
	if entry.people == 1 {
		entry.first = t.at
	}
	k := max(1, len(t.data.locations.index))
	if limit := min(MaxPoolRows, MaxPoolPairs/k); entry.people > limit {
		t.fail(t.columns.pool, "the pool has more people than the limit of %d for %s", limit, count(int64(k), "location", "locations"))
		return errStop
	}
	column := t.columns.date
	if t.blank(column) {
		return nil
	}
	date, err := t.dates.Date(&t.cells[column], t.headers[column].Written)
	switch {
	case err != nil:
		t.fail(column, "%v", err)
	case !entry.dated:
		entry.dated, entry.written = true, date
	case !t.dates.Same(date, entry.written):
		t.fail(column, "%s differs from an earlier date of the pool that starts at %s; a pool has one date",
			t.cells[column].Quoted(), t.data.placeFrom(entry.first, t.at))
	}
	return nil
}

func (t *peopleTable) size() int {
	if t.blank(t.columns.size) {
		return 1
	}
	return t.whole(t.columns.size, 1, MaxSize, false)
}

func (t *peopleTable) jobSeeker() bool {
	column := t.columns.jobSeeker
	if t.blank(column) {
		return true
	}
	yes, ok := source.YesNo(&t.cells[column])
	if !ok {
		t.fail(column, "the value is not 1, 0, yes, no, true, false or blank")
	}
	return yes
}

func (t *peopleTable) propensity() float64 {
	column := t.columns.propensity
	if t.blank(column) {
		return 0
	}
	earlier := len(t.findings.faults.List)
	chance := t.number(column, 1, "a probability")
	if chance == 0 && len(t.findings.faults.List) == earlier {
		t.fail(column, "a location that was chosen cannot have had a chance of 0; leave the cell blank if it is unknown")
	}
	return chance
}
