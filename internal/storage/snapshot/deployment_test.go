package snapshot

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

func TestADeploymentSurvivesPacking(t *testing.T) {
	treated := pool.NewPerson("a")
	treated.Arm = pool.MatcherArm
	treated.TrialChance = 0.4
	treated.SetWork(0.25)
	p := &pool.Pool{
		Date: time.Unix(0, 0).UTC(), Locations: []string{"X"}, Capacity: []int{2}, People: []pool.Person{treated, pool.NewPerson("b")},
		Scores: pool.Matrix{Cols: 1, Data: []float64{0, 0}}, Unscored: true, Recommended: pool.Placement{0, pool.None},
	}
	packed := pack(nil, p)
	unpacked, err := unpack(packed)
	require.NoError(t, err)
	require.Equal(t, p, unpacked)

	_, err = unpack(packed[:len(packed)-1])
	require.ErrorIs(t, err, errDamaged)
}
