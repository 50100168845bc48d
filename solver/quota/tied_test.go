package quota

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
)

// strandedInTurn follows every order in which so many cases can come.
func strandedInTurn(mix []sizeShare, cases, places int) (people float64) {
	if cases == 0 {
		return 0
	}
	for _, m := range mix {
		if m.size <= places {
			people += m.share * strandedInTurn(mix, cases-1, places-m.size)
		} else {
			people += m.share * (float64(m.size) + strandedInTurn(mix, cases-1, places))
		}
	}
	return people
}

func TestEachLimitHasItsOwnCurveOfStrandedPeople(t *testing.T) {
	mix, dues, left := mixOf([]int{1, 4, 1}), []float64{0.4, 0, 2.5, 1}, room{2, 9, 12, 0}
	curves := strandedByRoom(mix, dues, left)
	require.Empty(t, curves[1])
	for _, limit := range []int{0, 2, 3} {
		require.Len(t, curves[limit], left[limit]+1)
		for places, got := range curves[limit] {
			want, chance := 0.0, math.Exp(-dues[limit])
			for cases := 1; cases <= 16; cases++ {
				chance *= dues[limit] / float64(cases)
				want += chance * strandedInTurn(mix, cases, places)
			}
			require.InDelta(t, want, got, 1e-3, "limit %d with %d places", limit, places)
		}
	}
}
