package placing_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/policy/placing"
	"github.com/matchaudit/matchaudit/pool"
)

func threeForTwoPlaces() *pool.Pool {
	return &pool.Pool{
		ID: "week", Locations: []string{"East", "West"}, Capacity: []int{1, 1},
		People: []pool.Person{pool.NewPerson("a"), pool.NewPerson("b"), pool.NewPerson("c")},
		Scores: pool.Matrix{Cols: 2, Data: []float64{0.25, 0.75, 0.5, 0.625, 0.125, 0.125}},
	}
}

func TestEveryoneGetsARowAndTheUnplacedAReason(t *testing.T) {
	out := filepath.Join(t.TempDir(), "placed.csv")
	result, err := placing.Place(t.Context(), pool.Of(threeForTwoPlaces()), placing.Options{Out: out})
	require.NoError(t, err)
	require.Equal(t, []int{3, 2, 1}, []int{result.People, result.Placed, result.Unplaced})
	require.Equal(t, 1.25, result.TotalScore)
	written, err := os.ReadFile(out)
	require.NoError(t, err)
	require.Regexp(t, `week,a,West,0.75,\s+week,b,East,0.5,\s+week,c,,,\S+`, string(written))
}

func TestAFaultInALaterPoolLeavesNoFile(t *testing.T) {
	broken := threeForTwoPlaces()
	broken.Capacity = nil
	out := filepath.Join(t.TempDir(), "placed.csv")
	_, err := placing.Place(t.Context(), pool.Of(threeForTwoPlaces(), broken), placing.Options{Out: out})
	require.ErrorIs(t, err, pool.ErrInvalid)
	require.NoFileExists(t, out)
}
