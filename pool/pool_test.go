package pool_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/pool"
)

func family() *pool.Pool {
	p := &pool.Pool{Locations: []string{"North", "South"}, Capacity: []int{4, 1}, Scores: pool.NewMatrix(3, 2)}
	p.People = []pool.Person{pool.NewPerson("a"), pool.NewPerson("b"), pool.NewPerson("c")}
	p.People[0].CaseID, p.People[2].CaseID = "x", "x"
	p.People[2].Size, p.People[2].Fixed = 3, 0
	return p
}

func TestCasesJoinScatteredMembers(t *testing.T) {
	require.Equal(t, []pool.Case{
		{Members: []int{0, 2}, Size: 4, Fixed: 0},
		{Members: []int{1}, Size: 1, Fixed: pool.None},
	}, family().Cases())
}

func TestOccupancyCountsPlaces(t *testing.T) {
	require.Equal(t, []int{4, 0}, family().Occupancy(pool.Placement{0, pool.None, 0}))
}

func TestValidate(t *testing.T) {
	sound := family()
	sound.Scores.Set(0, 1, pool.Forbidden())
	require.NoError(t, sound.Validate())

	for want, spoil := range map[string]func(*pool.Pool){
		"1 capacities":      func(p *pool.Pool) { p.Capacity = p.Capacity[:1] },
		"capacity -1":       func(p *pool.Pool) { p.Capacity[0] = -1 },
		"scores are not":    func(p *pool.Pool) { p.Scores = pool.NewMatrix(2, 3) },
		"scores +Inf":       func(p *pool.Pool) { p.Scores.Set(1, 1, math.Inf(1)) },
		"scores -0.5":       func(p *pool.Pool) { p.Scores.Set(1, 1, -0.5) },
		"size 0":            func(p *pool.Pool) { p.People[1].Size = 0 },
		"the pool lacks":    func(p *pool.Pool) { p.People[1].Location = 2 },
		"is fixed to both":  func(p *pool.Pool) { p.People[0].Fixed = 1 },
		"0 attributes of 1": func(p *pool.Pool) { p.AttributeNames = []string{"age"} },
	} {
		p := family()
		spoil(p)
		require.ErrorIs(t, p.Validate(), pool.ErrInvalid)
		require.ErrorContains(t, p.Validate(), want)
	}
}
