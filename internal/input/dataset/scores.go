package dataset

import (
	"context"

	"github.com/matchaudit/matchaudit/internal/input/source"
)

// scoresTable turns a score a row into records, which assembler.fillScores reads back.
type scoresTable struct {
	*table
	poolID, person, place, score int
	spellings                    map[string]*spelling
}

func (r *reading) readScores(ctx context.Context) error {
	if r.spec.Scores == nil {
		return nil
	}
	return r.withTable(ctx, source.Scores, r.spec.Scores, func(opened *table) error {
		t := scoresTable{
			table: opened, spellings: map[string]*spelling{},
			poolID: opened.required(source.PoolID), person: opened.required(source.PersonID),
			place: opened.required(source.Location), score: opened.required(source.Score),
		}
		if r.faulty() {
			return errStop
		}
		r.data.scores = r.newSpill()
		if err := t.scan(ctx, t.readRow); err != nil {
			return err
		}
		for _, s := range t.spellings {
			r.data.locations.spellings[s.location][s.name] += s.uses
		}
		r.data.locations.sort()
		if r.faulty() && len(t.spellings) == 0 {
			return errStop
		}
		return r.data.scores.finish()
	})
}

func (t *scoresTable) readRow() error {
	entry := t.pool(t.poolID)
	id := t.id(t.person)
	record := appendOrigin(appendBytes(t.record[:0], id), t.at)
	score := t.number(t.score, MaxScore, "a score")
	if t.blank(t.place) {
		t.fail(t.place, "the location is blank")
		return nil
	}
	written := t.name(t.place)
	s := t.spellings[string(written)]
	if s == nil {
		l, name, err := t.data.locations.add(string(written))
		if err != nil {
			t.fail(t.place, "%v", err)
			return errStop
		}
		s = &spelling{location: l, name: name}
		t.spellings[string(written)] = s
	}
	s.uses++
	t.record = appendFloat(appendInt(record, s.location), score)
	if entry == nil || len(id) == 0 {
		return nil
	}
	entry.scores++
	if entry.scores > MaxPoolPairs {
		t.fail(t.poolID, "the pool has more scores than the limit of %d", MaxPoolPairs)
		return errStop
	}
	return t.data.scores.add(entry, t.record)
}
