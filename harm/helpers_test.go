package harm_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

const (
	east, west = 0, 1
	exact      = 1e-12
)

// row is a person of a small pool with two locations.
type row struct {
	at      int
	outcome pool.Outcome
	truth   [2]float64
}

// smallPool scores everyone at half their true chances.
func smallPool(rows ...row) *pool.Pool {
	n := len(rows)
	p := &pool.Pool{
		ID: "small", Locations: []string{"East", "West"}, Capacity: []int{n, n},
		Scores: pool.NewMatrix(n, 2), Truth: pool.NewMatrix(n, 2),
	}
	for i, r := range rows {
		person := pool.NewPerson(fmt.Sprint("person-", i))
		person.Location, person.Outcome = r.at, r.outcome
		p.People = append(p.People, person)
		for l, chance := range r.truth {
			p.Truth.Set(i, l, chance)
			p.Scores.Set(i, l, chance/2)
		}
	}
	return p
}

func simulated(t testing.TB, pools, size int, noise float64, seed uint64) []*pool.Pool {
	t.Helper()
	simulator, err := simulate.New(simulate.Settings{Pools: pools, Size: size, Noise: noise, Bias: 0.6, Seed: seed})
	require.NoError(t, err)
	all := make([]*pool.Pool, pools)
	for i := range all {
		all[i], err = simulator.Pool(i)
		require.NoError(t, err)
	}
	return all
}

func matcher(t testing.TB, p *pool.Pool) []harm.Policy {
	t.Helper()
	matching, err := solver.Match(p)
	require.NoError(t, err)
	return []harm.Policy{{Name: harm.Matcher, Placement: matching.Placement}}
}

func threePolicies(t testing.TB, p *pool.Pool) []harm.Policy {
	t.Helper()
	oracle, err := solver.Match(p.WithScores(p.Truth))
	require.NoError(t, err)
	repaired, err := solver.Repair(p, 0.01)
	require.NoError(t, err)
	return append(matcher(t, p), harm.Policy{Name: harm.Oracle, Placement: oracle.Placement},
		harm.Policy{Name: harm.Hindsight, Placement: repaired.Placement, UsesOutcomes: true})
}

func withoutTruth(p *pool.Pool) *pool.Pool {
	blind := *p
	blind.Truth = pool.Matrix{}
	return &blind
}

// lotteryEstimates are right for a default policy that places at random.
func lotteryEstimates(p *pool.Pool) *harm.Estimates {
	e := &harm.Estimates{Outcome: p.Truth.Clone(), Placement: pool.NewMatrix(len(p.People), len(p.Locations))}
	places := 0
	for _, capacity := range p.Capacity {
		places += capacity
	}
	for at := range e.Placement.Data {
		e.Placement.Data[at] = float64(p.Capacity[at%len(p.Locations)]) / float64(places)
	}
	return e
}

func fill(m pool.Matrix, value float64) {
	for at := range m.Data {
		m.Data[at] = value
	}
}

// estimatedAudit tallies the matcher with the truth withheld, and estimates that spoil may change.
func estimatedAudit(t testing.TB, pools []*pool.Pool, options harm.Options, spoil func(*harm.Estimates)) *harm.Tally {
	t.Helper()
	tally := harm.NewTally(options)
	for _, p := range pools {
		estimates := lotteryEstimates(p)
		if spoil != nil {
			spoil(estimates)
		}
		add(t, tally, withoutTruth(p), matcher(t, p), estimates)
	}
	return tally
}

func trueAudit(t testing.TB, pools []*pool.Pool, groupBy ...string) *harm.Tally {
	t.Helper()
	tally := harm.NewTally(harm.Options{GroupBy: groupBy})
	for _, p := range pools {
		add(t, tally, p, matcher(t, p), nil)
	}
	return tally
}

func add(t testing.TB, tally *harm.Tally, p *pool.Pool, policies []harm.Policy, e *harm.Estimates) []harm.PoolResult {
	t.Helper()
	results, err := tally.Add(p, policies, e)
	require.NoError(t, err)
	return results
}

func matcherOf(tally *harm.Tally) harm.PolicySummary { return tally.Summary().Policies[harm.Matcher] }

func width(i *harm.Interval) float64 { return i[1] - i[0] }

func holds(i *harm.Interval, value float64) bool { return i[0] <= value && value <= i[1] }

func asJSON(t testing.TB, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

// figures returns all that a tally reports, to nine decimals.
func figures(t testing.TB, tally *harm.Tally) string {
	t.Helper()
	var round func(value any) any
	round = func(value any) any {
		switch v := value.(type) {
		case float64:
			return fmt.Sprintf("%.9f", v+1e-13)
		case []any:
			for i := range v {
				v[i] = round(v[i])
			}
		case map[string]any:
			for key := range v {
				v[key] = round(v[key])
			}
		}
		return value
	}
	var decoded any
	require.NoError(t, json.Unmarshal([]byte(asJSON(t, []any{tally.Summary(), tally.Details()})), &decoded))
	return asJSON(t, round(decoded))
}
