package placing

import (
	"slices"

	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/stablehash"
	"github.com/matchaudit/matchaudit/internal/trial"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/solver"
)

// arms places a pool whose cases have been drawn. Each arm has places of its own,
// since arms that compete for the same places affect each other.
type arms struct {
	design   trial.Design
	policies policy.Set
	name     string
	pool     *pool.Pool
}

// place gives each arm its share of every location. Where that cuts the places too small for a family,
// a lottery over the whole pool divides them instead, which favours neither arm either.
func (a arms) place() (policy.Choice, error) {
	if policy.Lookup(a.name).Needs.HarmLimit {
		return a.placeAround(a.pool.Recorded())
	}
	outside, members := a.part(pool.NoArm, a.pool.Capacity)
	fixed, err := solver.Match(outside)
	if err != nil {
		return policy.Choice{}, err
	}
	held := slices.Repeat(pool.Placement{pool.None}, len(a.pool.People))
	for at, i := range members {
		held[i] = fixed.Placement[at]
	}
	byShares, err := a.placeAround(held)
	if err != nil || !slices.Contains(byShares.Placement, pool.None) {
		return byShares, err
	}
	lottery, err := solver.Lottery(a.pool, stablehash.String(a.design.Seed, a.pool.ID))
	if err != nil || a.placed(lottery) <= a.placed(byShares.Placement) {
		return byShares, err
	}
	return a.placeAround(lottery)
}

func (a arms) placed(placement pool.Placement) (people int) {
	for _, taken := range a.pool.Occupancy(placement) {
		people += taken
	}
	return people
}

// placeAround gives each arm the places that its cases hold, and divides the rest by the arms' sizes.
func (a arms) placeAround(held pool.Placement) (policy.Choice, error) {
	locations := len(a.pool.Locations)
	places := map[pool.Arm][]int{pool.NoArm: make([]int, locations), pool.ControlArm: make([]int, locations), pool.MatcherArm: make([]int, locations)}
	sizes := map[pool.Arm]int{}
	for i, l := range held {
		person := &a.pool.People[i]
		sizes[person.Arm] += person.Size
		if l != pool.None {
			places[person.Arm][l] += person.Size
		}
	}
	free := a.pool.Occupancy(held)
	for l, taken := range free {
		free[l] = max(a.pool.Capacity[l]-taken, 0)
	}
	share := float64(sizes[pool.MatcherArm]) / float64(max(sizes[pool.MatcherArm]+sizes[pool.ControlArm], 1))
	for l, part := range a.design.Apportion(a.pool.ID, free, share) {
		places[pool.MatcherArm][l] += part
		places[pool.ControlArm][l] += free[l] - part
	}
	var whole policy.Choice
	whole.Placement = make(pool.Placement, len(a.pool.People))
	for _, arm := range []pool.Arm{pool.NoArm, pool.ControlArm, pool.MatcherArm} {
		part, members := a.part(arm, places[arm])
		if len(members) == 0 {
			continue
		}
		choice, err := a.policies.PlaceBy(a.name, part)
		if err != nil {
			return whole, err
		}
		a.merge(&whole, choice, arm, members)
	}
	return whole, nil
}

// part returns one arm as a pool, and its people's indexes in the whole.
func (a arms) part(arm pool.Arm, places []int) (*pool.Pool, []int) {
	p := a.pool
	part := &pool.Pool{
		ID: p.ID, Date: p.Date, Locations: p.Locations, AttributeNames: p.AttributeNames, Capacity: places,
		Scores: pool.Matrix{Cols: len(p.Locations)},
	}
	var members []int
	for i := range p.People {
		if p.People[i].Arm == arm {
			members = append(members, i)
			part.People = append(part.People, p.People[i])
			part.Scores.Data = append(part.Scores.Data, p.Scores.Row(i)...)
		}
	}
	return part, members
}

// merge adds an arm's choice to the pool's. Advice counts for the matcher arm alone, since only that is given.
func (a arms) merge(whole *policy.Choice, choice policy.Choice, arm pool.Arm, members []int) {
	whole.Gap += choice.Gap
	whole.Unproven = whole.Unproven || choice.Unproven
	if !choice.ModelScores.Empty() && whole.ModelScores.Empty() {
		whole.ModelScores = a.pool.Scores.Clone()
	}
	advised := arm == pool.MatcherArm && choice.Advice.Gain != nil
	if advised {
		whole.Advice = choice.Advice
		whole.Advice.Gain = make([]float64, len(a.pool.People))
	}
	for at, i := range members {
		whole.Placement[i] = choice.Placement[at]
		if !choice.ModelScores.Empty() {
			copy(whole.ModelScores.Row(i), choice.ModelScores.Row(at))
		}
		if advised {
			whole.Advice.Gain[i] = choice.Advice.Gain[at]
		}
	}
}
