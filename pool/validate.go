package pool

import (
	"fmt"
	"math"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrInvalid marks a pool that breaks the contract of its type.
var ErrInvalid = fault.BadInput("invalid pool")

// Validate checks shapes, ranges and that each case is fixed to at most one
// location. It names people by index, since ids must stay out of logs.
func (p *Pool) Validate() error {
	n, k := len(p.People), len(p.Locations)
	switch {
	case len(p.Capacity) != k:
		return invalid("%d capacities for %d locations", len(p.Capacity), k)
	case !p.Scores.hasShape(n, k):
		return invalid("the scores are not %d people by %d locations", n, k)
	case !p.Truth.Empty() && !p.Truth.hasShape(n, k):
		return invalid("the true probabilities are not %d people by %d locations", n, k)
	case p.Recommended != nil && len(p.Recommended) != n:
		return invalid("%d recommendations for %d people", len(p.Recommended), n)
	}
	for l, places := range p.Capacity {
		if places < 0 {
			return invalid("%s has capacity %d", p.Locations[l], places)
		}
	}
	for at, score := range p.Scores.Data {
		if score < 0 || score > math.MaxFloat64 {
			return invalid("person %d scores %v at %s", at/k, score, p.Locations[at%k])
		}
	}
	return p.validatePeople()
}

func (p *Pool) validatePeople() error {
	known := func(l int) bool { return l >= None && l < len(p.Locations) }
	fixedCases := map[string]int{}
	for i := range p.People {
		person := &p.People[i]
		switch {
		case person.Size < 1:
			return invalid("person %d has size %d", i, person.Size)
		case !known(person.Location) || !known(person.Fixed) || !known(person.Baseline), p.Recommended != nil && !known(p.Recommended[i]):
			return invalid("person %d refers to a location that the pool lacks", i)
		case person.Outcome == Partial && !(person.Share > 0 && person.Share < 1), person.Outcome != Partial && person.Share != 0:
			return invalid("person %d has an outcome outside 0 to 1, or a share that contradicts it", i)
		case person.Arm < NoArm || person.Arm > MatcherArm || !(person.TrialChance >= 0 && person.TrialChance < 1):
			return invalid("person %d has an unknown arm, or a chance of an arm that is not between 0 and 1", i)
		case len(person.Attributes) != len(p.AttributeNames):
			return invalid("person %d has %d attributes of %d", i, len(person.Attributes), len(p.AttributeNames))
		case person.Fixed == None || person.CaseID == "":
			continue
		}
		if l, seen := fixedCases[person.CaseID]; seen && l != person.Fixed {
			return invalid("the case of person %d is fixed to both %s and %s", i, p.Locations[l], p.Locations[person.Fixed])
		}
		fixedCases[person.CaseID] = person.Fixed
	}
	return nil
}

func (m Matrix) hasShape(people, locations int) bool {
	return len(m.Data) == people*locations && (people == 0 || m.Cols == locations)
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalid, fmt.Sprintf(format, args...))
}
