package policy

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matchaudit/matchaudit/pool"
)

func placedAt(locations []string, first, second int) *pool.Pool {
	return &pool.Pool{ID: "w1", Locations: locations, People: []pool.Person{{ID: "a", Location: first}, {ID: "b", Location: second}}}
}

func TestAPoolIsKnownAgainAmongOtherLocationsAndSpellings(t *testing.T) {
	want := Fingerprint(placedAt([]string{"Bern", "St Gallen"}, 0, 1))
	assert.Equal(t, want, Fingerprint(placedAt([]string{"Aargau", "BERN", "st-gallen"}, 1, 2)))
	assert.Equal(t, want, Fingerprint(placedAt([]string{"St Gallen", "Bern"}, 1, 0)))
	assert.NotEqual(t, want, Fingerprint(placedAt([]string{"Bern", "St Gallen"}, 1, 0)))
	assert.NotEqual(t, want, Fingerprint(placedAt([]string{"Bern", "St Gallen"}, 0, pool.None)))
}

func TestAModelOfTheFirstReleaseStillKnowsItsPools(t *testing.T) {
	stored := Seen{"b2ff6ed3f06c85de"}
	assert.True(t, stored.Has(placedAt([]string{"Bern", "Zug"}, 0, 1)))
	assert.False(t, stored.Has(placedAt([]string{"Bern", "Zug"}, 1, 0)))
}
