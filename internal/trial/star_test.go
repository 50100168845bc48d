package trial_test

import (
	"encoding/csv"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
)

// The figures are those of bench/agency/star_peer.py. TestTheEffectIsTheArmsCoefficientInLinsRegression needs no outside data.
func TestSTARAgreesWithSciPy(t *testing.T) {
	file, err := os.Open("../../../shared/data/star/people.csv")
	if os.IsNotExist(err) {
		t.Skip("the STAR data are not beside the checkout")
	}
	require.NoError(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	require.NoError(t, err)
	p := &pool.Pool{AttributeNames: rows[0][4:7]}
	for _, row := range rows[1:] {
		person := pool.NewPerson(row[1])
		person.Arm, person.Attributes = pool.ControlArm, row[4:7]
		if row[2] == "small" {
			person.Arm = pool.MatcherArm
		}
		person.Outcome = map[string]pool.Outcome{"0": pool.Unemployed, "1": pool.Employed}[row[3]]
		p.People = append(p.People, person)
	}
	plain := analyse(p, trial.Options{})
	require.InDeltaSlice(t, []float64{0.0879316196, 0.0142767341}, []float64{*plain.Effect, *plain.StandardError}, 1e-9)
	adjusted := analyse(p, trial.Options{Features: []string{"gender"}})
	require.InDeltaSlice(t, []float64{0.0880887615, 0.0142371538}, []float64{*adjusted.Effect, *adjusted.StandardError}, 1e-9)
}
