package input_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/input"
)

func TestAZonedPeriodIsComparedWithTimesAsTheyAreWritten(t *testing.T) {
	path := filepath.Join(t.TempDir(), "people.csv")
	require.NoError(t, os.WriteFile(path, []byte(`pool_id,person_id,pool_date,location,outcome,score_x,score_y
early,a,2025-03-09T21:00:00-05:00,x,1,0.6,0.4
in-date,b,2025-03-10,y,0,0.6,0.4
in-time,c,2025-03-10T21:00:00-05:00,x,1,0.6,0.4
late,d,2025-03-11,y,0,0.6,0.4
`), 0o600))
	c, err := config.Load("", t.TempDir())
	require.NoError(t, err)
	source := api.Source{Data: path, Window: api.Duration(24 * time.Hour), Timezone: "America/Chicago"}
	tenAtNight := time.Date(2025, time.March, 11, 3, 0, 0, 0, time.UTC)
	data, err := input.Read(t.Context(), c, nil, input.Request{Source: source.At(tenAtNight)})
	require.NoError(t, err)
	defer data.Close()
	var ids []string
	for p, err := range data.Pools() {
		require.NoError(t, err)
		ids = append(ids, p.ID)
	}
	require.Equal(t, []string{"in-date", "in-time"}, ids)
}
