package snapshot

import (
	"encoding/hex"
	"strings"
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
	// Both flags, the two recommendations, then each person's arm, chance and share.
	stored := "02020001" + "04" + "9a9999999999d93f" + "000000000000d03f" + "00" + strings.Repeat("00", 16)
	require.True(t, strings.HasSuffix(hex.EncodeToString(packed), stored), "format 2 has changed")
	unpacked, err := unpack(packed)
	require.NoError(t, err)
	require.Equal(t, p, unpacked)

	_, err = unpack(packed[:len(packed)-1])
	require.ErrorIs(t, err, errDamaged)
}
