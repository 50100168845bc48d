package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// simplex maximises gain·x subject to a x <= b and x >= 0, for b >= 0.
func simplex(t *testing.T, gain []float64, a *mat.Dense, b []float64) float64 {
	t.Helper()
	rows, columns := a.Dims()
	standard := mat.NewDense(rows, columns+rows, nil)
	standard.Copy(a)
	cost, slacks := make([]float64, columns+rows), make([]int, rows)
	for column, g := range gain {
		cost[column] = -g
	}
	for row := range slacks {
		slacks[row] = columns + row
		standard.Set(row, columns+row, 1)
	}
	optimum, _, err := lp.Simplex(cost, standard, b, 1e-11, slacks)
	require.NoError(t, err)
	return -optimum
}

func TestMatchAgreesWithSimplex(t *testing.T) {
	kind{people: 12, locations: 4}.each(t, 300, func(p *pool.Pool, _ *rand.Rand) {
		n, k := len(p.People), len(p.Locations)
		bonus := float64(n + 1) // for each person placed: more than any total score
		gain, a, b := make([]float64, n*k), mat.NewDense(n+k, n*k, nil), make([]float64, n+k)
		for i := range n {
			p.People[i].Fixed, b[i] = pool.None, 1
			for l, score := range p.Scores.Row(i) {
				a.Set(i, i*k+l, 1)
				a.Set(n+l, i*k+l, 1)
				b[n+l] = float64(p.Capacity[l])
				if !pool.IsForbidden(score) {
					gain[i*k+l] = bonus + score
				}
			}
		}
		matching, err := solver.Match(p)
		require.NoError(t, err)
		require.InDelta(t, simplex(t, gain, a, b), bonus*float64(matching.Placed)+matching.Score, tolerance)
	})
}

// leastChange solves the dual of the inverse LP, written out in full: the most
// that a circulation away from the target gains when it changes each pair by at
// most 1. A pair may gain more than 1 only at no score, as scores stop at 0.
func leastChange(t *testing.T, p *pool.Pool, target pool.Placement) float64 {
	t.Helper()
	n, k := len(p.People), len(p.Locations)
	// The rows: people, locations, the number placed (both ways) and each pair's bound.
	count, bounds := n+k, n+k+2
	a, b := mat.NewDense(bounds+n*k, 2*n*k, nil), make([]float64, bounds+n*k)
	gain, taken := make([]float64, 2*n*k), p.Occupancy(target)
	for pair, score := range p.Scores.Data {
		i, l, sign := pair/k, pair%k, 1.0
		a.Set(bounds+pair, pair, 1)
		if target[i] == l {
			sign = -1
			if pool.IsForbidden(score) {
				score = 0
			}
		}
		b[bounds+pair] = 1
		if pool.IsForbidden(score) || p.People[i].Fixed != pool.None {
			a.Set(bounds+pair, n*k+pair, 1)
			continue
		}
		gain[pair] = sign * score
		columns := []int{pair, n*k + pair}
		if sign < 0 {
			a.Set(bounds+pair, n*k+pair, 1)
			columns = columns[:1]
		}
		for _, column := range columns {
			a.Set(count, column, sign)
			a.Set(count+1, column, -sign)
			if target[i] != pool.None {
				a.Set(i, column, sign)
			}
			if taken[l] == p.Capacity[l] {
				a.Set(n+l, column, sign)
			}
		}
	}
	// A little slack, different in each row, keeps the simplex method from stalling.
	for row := range b {
		b[row] += 1e-9 * float64(1+row*row%97) / 97
	}
	return simplex(t, gain, a, b)
}

func TestRepairAgreesWithTheInverseLP(t *testing.T) {
	kind{people: 5, locations: 3}.each(t, 400, func(p *pool.Pool, _ *rand.Rand) {
		repaired, err := solver.Repair(p, 1e-3)
		require.NoError(t, err)
		if repaired.Least {
			require.InDelta(t, leastChange(t, p, repaired.Placement), repaired.Change, 1e-6)
		}
	})
}
