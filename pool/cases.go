package pool

// Case is people who are placed together or not at all.
type Case struct {
	// Members are indexes into Pool.People, in increasing order.
	Members []int
	// Size is the number of places that the members take.
	Size int
	// Fixed is the location that any member is fixed to, or None.
	Fixed int
}

// Cases groups the people by case, in the order of each case's first member.
func (p *Pool) Cases() []Case {
	cases := make([]Case, 0, len(p.People))
	indexes := make([]int, len(p.People))
	named := map[string]int{}
	for i := range p.People {
		person := &p.People[i]
		indexes[i] = i
		j, known := named[person.CaseID]
		if known {
			cases[j].Members = append(cases[j].Members, i)
		} else {
			j = len(cases)
			// Most cases have one member, so they share one allocation.
			cases = append(cases, Case{Members: indexes[i : i+1 : i+1], Fixed: None})
			if person.CaseID != "" {
				named[person.CaseID] = j
			}
		}
		cases[j].Size += person.Size
		if person.Fixed != None {
			cases[j].Fixed = person.Fixed
		}
	}
	return cases
}
